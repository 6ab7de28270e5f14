#pragma once

#include <algorithm>
#include <cstdint>

namespace flashvp {

/// The part of an access that falls in one 32-bit little-endian register.
struct RegisterBytes {
    static constexpr std::uint32_t register_size = 4;

    std::uint64_t offset;  ///< Of the register.
    std::uint32_t first;
    std::uint32_t count;
    std::uint8_t* data;

    /// The register's bits that the access covers.
    std::uint32_t mask() const { return (~std::uint32_t{0} >> (8 * (register_size - count))) << (8 * first); }

    std::uint32_t written() const {
        if (count == register_size) {
            return data[0] | data[1] << 8 | data[2] << 16 | std::uint32_t{data[3]} << 24;
        }
        std::uint32_t value = 0;
        for (std::uint32_t i = 0; i < count; ++i) {
            value |= std::uint32_t{data[i]} << (8 * (first + i));
        }
        return value;
    }

    void answer(std::uint32_t value) const {
        for (std::uint32_t i = 0; i < count; ++i) {
            data[i] = static_cast<std::uint8_t>(value >> (8 * (first + i)));
        }
    }
};

template <typename Visit>
void for_each_register(std::uint64_t offset, std::uint8_t* data, std::uint32_t bytes, Visit visit) {
    while (bytes != 0) {
        const auto first = static_cast<std::uint32_t>(offset % RegisterBytes::register_size);
        const std::uint32_t count = std::min(bytes, RegisterBytes::register_size - first);
        visit(RegisterBytes{offset - first, first, count, data});
        offset += count;
        data += count;
        bytes -= count;
    }
}

}  // namespace flashvp
