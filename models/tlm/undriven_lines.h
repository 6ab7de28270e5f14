#pragma once

#include <flashvp/core/spi_nor.h>

#include <algorithm>
#include <cstdint>

namespace flashvp {

/// What a host samples when no device answers.
inline void read_undriven(const SpiClocks& clocks) {
    if (clocks.receive != nullptr) {
        const std::uint64_t bits = std::uint64_t{clocks.count} * clocks.lanes * (clocks.double_rate ? 2 : 1);
        std::fill_n(clocks.receive, (bits + 7) / 8, 0xff);
    }
}

}  // namespace flashvp
