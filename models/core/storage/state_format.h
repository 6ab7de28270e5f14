#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// The bytes of a state file, as docs/images.md describes them.

namespace flashvp {

struct StateSection {
    std::string name;
    std::vector<std::uint8_t> bytes;
    std::size_t offset = 0;  ///< Of the bytes, in the file.
};

struct StateContent {
    std::string part;
    std::vector<StateSection> sections;
};

/// Throws Error, naming `path`, if the file is damaged or has another format version.
StateContent parse_state(std::string_view file, const std::string& path);
/// Sets the sections' offsets too.
std::string serialize_state(StateContent& content);

}  // namespace flashvp
