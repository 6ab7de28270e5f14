#pragma once

#include <flashvp/core/time.h>

#include "pins/simulators/hdl_settings.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace flashvp {

/// An HDL simulator's time, in ticks of any precision, as a flash sees it.
class BenchClock {
public:
    explicit BenchClock(const HdlSettings& settings);

    /// Call it once for each step of the flash.
    void advance(std::uint64_t ticks) {
        const Picoseconds before = now_;
        now_ = step_ != 0 ? now_ + step_ : to_picoseconds(ticks);
        ticks_ = ticks;
        if (polled_ && now_ != before) {
            lead_ = now_ - before;
        }
    }
    Picoseconds now() const { return now_; }
    /// Outputs appear at the last instant before they are due, so that a bench which samples at exactly the
    /// datasheet's time does not race with them. Those due by this time are to appear now.
    Picoseconds horizon() const { return now_ + lead_; }
    /// The ticks after which the flash must be called for an output that is due then. 0 if it will be anyway.
    std::uint64_t wake_for(Picoseconds due) { return due == never ? 0 : request_wake(due); }

private:
    static constexpr Picoseconds end_of_time = never / 2;

    Picoseconds to_picoseconds(std::uint64_t ticks) const {
        return ticks_per_picosecond_ != 1 ? ticks / ticks_per_picosecond_
                                          : std::min(ticks, last_tick_) * picoseconds_per_tick_;
    }
    std::uint64_t request_wake(Picoseconds due);

    const Picoseconds step_;
    const bool polled_;
    Picoseconds picoseconds_per_tick_ = 1;
    std::uint64_t ticks_per_picosecond_ = 1;
    std::uint64_t last_tick_ = 0;
    Picoseconds lead_ = 0;
    Picoseconds now_ = 0;
    std::uint64_t ticks_ = 0;
    std::vector<std::uint64_t> wakes_;  // asked for and still to come, the earliest last
};

}  // namespace flashvp
