#pragma once

#include <flashvp/core/spi_nor.h>

#include "core/spi/description/command_spec.h"

#include <cstring>

namespace flashvp::spi {

/// The cells that an array read gives next. While the host clocks them as it did the last, nothing needs
/// decoding.
class CellStream {
public:
    void open(SpiReadSpan ahead, const SpiClocks& clocks) {
        ahead_ = ahead;
        period_ = clocks.period;
        width_ = {clocks.lanes, clocks.double_rate};
        shift_ = width_.byte_shift();
    }
    void close() { ahead_.size = 0; }

    bool holds(std::uint64_t bytes) const { return bytes - 1 < ahead_.size; }
    /// How many bytes these clocks read; 0 if they do anything else.
    std::uint32_t bytes_in(const SpiClocks& clocks) const {
        const std::uint32_t bytes = clocks.count >> shift_;
        const bool alike = holds(bytes) && bytes << shift_ == clocks.count && clocks.period == period_ &&
                           Width{clocks.lanes, clocks.double_rate} == width_ && clocks.receive != nullptr &&
                           (clocks.send == nullptr || clocks.lanes == 1);
        return alike ? bytes : 0;
    }
    void copy(std::uint8_t* out, std::uint32_t bytes) {
        const std::uint8_t* cells = ahead_.cells;
        ahead_ = {cells + bytes, ahead_.size - bytes};
        // The sizes that controllers use most, with no call.
        if (bytes == 1) {
            *out = *cells;
        } else if (bytes == 4) {
            std::memcpy(out, cells, 4);
        } else {
            std::memcpy(out, cells, bytes);
        }
    }

private:
    SpiReadSpan ahead_;
    Picoseconds period_ = 0;
    Width width_;
    unsigned shift_ = 0;
};

}  // namespace flashvp::spi
