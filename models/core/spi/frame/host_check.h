#pragma once

#include <flashvp/core/spi_nor.h>

#include "core/spi/frame/command_unit.h"

#include <cstdint>

namespace flashvp::spi {

/// What the host does with the lines during some clocks.
struct HostUse {
    Width width;
    bool sends = false;
    bool receives = false;
};

inline HostUse use_of(const SpiClocks& clocks) {
    return {{clocks.lanes, clocks.double_rate}, clocks.send != nullptr, clocks.receive != nullptr};
}

/// Compares the host's lanes, latency and clock with what the part expects, and reports each kind of
/// difference once in a frame. It has no effect on the data.
class HostCheck {
public:
    HostCheck(const Chip& chip, const CommandUnit& unit) : chip_(chip), unit_(unit) {}

    void start_frame() {
        reported_ = 0;
        skipped_clocks_ = 0;
        sampled_ = false;
        shortest_period_ = never;
    }
    void note_period(Picoseconds period) {
        if (period < shortest_period_) {
            shortest_period_ = period;
            check_clock();
        }
    }
    /// Call when the command becomes known.
    void check_clock() {
        if (unit_.request().command != nullptr && unit_.shape().too_fast(shortest_period_)) {
            report_clock();
        }
    }

    /// True if check() would find nothing in whole bytes that the host takes on the part's own lanes.
    bool takes_output_cleanly(HostUse host) {
        const bool clean = host.receives && skipped_clocks_ == 0 && (!host.sends || host.width.lanes == 1);
        sampled_ = sampled_ || clean;
        return clean;
    }
    /// For one clock. `width` is the part's, and `left` counts the clocks of an address or the latency that
    /// are still to come.
    void check(Stage stage, Width width, unsigned left, HostUse host);

private:
    bool first(Rule rule);
    void report_clock();
    void report_lanes(const char* what, Width width, HostUse host);
    void check_output(Width width, HostUse host);
    std::string expectation() const;

    const Chip& chip_;
    const CommandUnit& unit_;
    std::uint32_t reported_ = 0;        // a bit for each rule
    std::uint64_t skipped_clocks_ = 0;  // of output, before the host first sampled
    bool sampled_ = false;
    Picoseconds shortest_period_ = never;
};

}  // namespace flashvp::spi
