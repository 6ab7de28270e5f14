#include "core/die/operation_timer.h"

#include <algorithm>

namespace flashvp {

bool OperationTimer::request_suspend(Picoseconds now, Picoseconds latency, Picoseconds min_run) {
    if (suspended_ || suspending() || now + latency >= end()) {
        return true;
    }
    suspend_at_ = now + latency;
    starved_ = resumed_ && now < running_since_ + min_run;
    return !starved_;
}

void OperationTimer::take_suspend() {
    if (!starved_ && suspend_at_ > running_since_) {
        remaining_ -= suspend_at_ - running_since_;
    }
    suspend_at_ = never;
    suspended_ = true;
}

void OperationTimer::resume(Picoseconds at) {
    running_since_ = at;
    suspend_at_ = never;
    suspended_ = false;
    resumed_ = true;
    starved_ = false;
}

Picoseconds OperationTimer::next_change() const {
    return suspended_ ? never : std::min(suspend_at_, end());
}

double OperationTimer::progress(Picoseconds now) const {
    const bool working = !suspended_ && !starved_ && now > running_since_;
    const Picoseconds left = remaining_ - (working ? std::min(now - running_since_, remaining_) : 0);
    return duration_ == 0 ? 1 : static_cast<double>(duration_ - left) / static_cast<double>(duration_);
}

}  // namespace flashvp
