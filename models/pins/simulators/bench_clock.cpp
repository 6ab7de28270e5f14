#include "pins/simulators/bench_clock.h"

namespace flashvp {

BenchClock::BenchClock(const HdlSettings& settings) : step_(settings.step()), polled_(settings.polled) {
    constexpr int picosecond_exponent = -12;
    for (int exponent = picosecond_exponent; exponent < settings.precision; ++exponent) {
        picoseconds_per_tick_ *= 10;
    }
    for (int exponent = settings.precision; exponent < picosecond_exponent; ++exponent) {
        ticks_per_picosecond_ *= 10;
    }
    last_tick_ = end_of_time / picoseconds_per_tick_;
    lead_ = step_ != 0 ? 0 : picoseconds_per_tick_;
}

std::uint64_t BenchClock::request_wake(Picoseconds due) {
    if (polled_ || step_ != 0) {
        return 0;
    }
    while (!wakes_.empty() && wakes_.back() <= ticks_) {
        wakes_.pop_back();
    }
    const std::uint64_t tick =
        std::max((due - 1) / picoseconds_per_tick_ * ticks_per_picosecond_, ticks_ + 1);
    if (!wakes_.empty() && wakes_.back() <= tick) {
        return 0;
    }
    wakes_.push_back(tick);
    return tick - ticks_;
}

}  // namespace flashvp
