#pragma once

#include <memory>

namespace flashvp {

class Setting;
struct PartData;
struct SpiPart;

/// Reads and checks the keys that only serial parts have. Throws Error.
std::shared_ptr<const SpiPart> read_spi_part(const Setting& root, const PartData& common);

}  // namespace flashvp
