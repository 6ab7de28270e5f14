#pragma once

#include <flashvp/core/spi_nor.h>

#include "core/spi/commands/action.h"

#include <cstring>

namespace flashvp::spi {

/// The data phase of an array read or of a write. While the host clocks whole bytes as it did the last ones,
/// nothing needs decoding.
class DataStream {
public:
    explicit DataStream(Request& request) : request_(request) {}

    void open_output(SpiReadSpan ahead, const SpiClocks& clocks) {
        open(clocks, ahead.size);
        cells_ = ahead.cells;
    }
    void open_input(const SpiClocks& clocks) {
        open(clocks, ~std::uint64_t{0});
        cells_ = nullptr;
    }
    void close() { room_ = 0; }
    bool holds(std::uint64_t bytes) const { return bytes - 1 < room_; }

    /// False, with nothing done, if the clocks are of another kind.
    bool take(const SpiClocks& clocks) {
        const std::uint32_t bytes = clocks.count >> shift_;
        if (!holds(bytes) || bytes << shift_ != clocks.count || clocks.period != period_ ||
            Width{clocks.lanes, clocks.double_rate} != width_) {
            return false;
        }
        if (cells_ != nullptr && clocks.receive != nullptr && (clocks.send == nullptr || clocks.lanes == 1)) {
            give(clocks.receive, bytes);
            return true;
        }
        if (cells_ == nullptr && clocks.send != nullptr) {
            request_.data.put(clocks.send, bytes);
            leave_undriven(clocks.receive, bytes);
            return true;
        }
        return false;
    }
    /// Needs an output that holds() the bytes.
    void give(std::uint8_t* out, std::uint32_t bytes) {
        const std::uint8_t* cells = cells_;
        cells_ += bytes;
        room_ -= bytes;
        request_.bytes_out += bytes;
        // The sizes that controllers use most, with no call.
        if (bytes == 1) {
            *out = *cells;
        } else if (bytes == 4) {
            std::memcpy(out, cells, 4);
        } else {
            std::memcpy(out, cells, bytes);
        }
    }
    /// What a host receives, if it does, while the part only listens.
    static void leave_undriven(std::uint8_t* out, std::uint32_t bytes) {
        if (out != nullptr && bytes == 1) {
            *out = 0xff;
        } else if (out != nullptr) {
            std::memset(out, 0xff, bytes);
        }
    }

private:
    void open(const SpiClocks& clocks, std::uint64_t room) {
        room_ = room;
        period_ = clocks.period;
        width_ = {clocks.lanes, clocks.double_rate};
        shift_ = width_.byte_shift();
    }

    Request& request_;
    const std::uint8_t* cells_ = nullptr;  // null for an input
    std::uint64_t room_ = 0;
    Picoseconds period_ = 0;
    Width width_;
    unsigned shift_ = 0;
};

}  // namespace flashvp::spi
