#pragma once

#include <string_view>
#include <vector>

namespace flashvp {

struct BuiltinFile {
    std::string_view name;
    std::string_view text;
};

/// The files of models/parts, which the build compiles in.
std::vector<BuiltinFile> builtin_part_files();

}  // namespace flashvp
