#pragma once

#include <memory>

namespace flashvp {

class Setting;
struct CfiPart;
struct PartData;

/// Reads and checks the keys that only parallel parts have.
std::shared_ptr<const CfiPart> read_cfi_part(const Setting& root, const PartData& common);

}  // namespace flashvp
