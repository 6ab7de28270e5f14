#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace flashvp {

/// True if every byte is FFh.
inline bool is_blank(const std::uint8_t* bytes, std::size_t count) {
    return count == 0 || (bytes[0] == 0xff && std::memcmp(bytes, bytes + 1, count - 1) == 0);
}

/// True if some bit is 1 in `values` and 0 in `cells`. With no early exit, the loop is vectorised.
inline bool has_rising_bit(const std::uint8_t* cells, const std::uint8_t* values, std::size_t count) {
    std::uint8_t rising = 0;
#pragma GCC unroll 4
    for (std::size_t at = 0; at < count; ++at) {
        rising |= values[at] & ~cells[at];
    }
    return rising != 0;
}

}  // namespace flashvp
