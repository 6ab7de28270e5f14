#include "core/die/reporter.h"

namespace flashvp {

void Reporter::report(Rule rule, Picoseconds time, std::uint64_t address, fmt::string_view message,
                      fmt::format_args args) const {
    observer_->on_violation({rule, time, device_, address, fmt::vformat(message, args)});
}

void Reporter::not_modelled(Picoseconds time, std::string_view feature) const {
    if (observer_ != nullptr) {
        observer_->on_not_modelled(device_, time, feature);
    }
}

void Reporter::operation(OperationEvent event) const {
    if (observer_ != nullptr) {
        event.device = device_;
        observer_->on_operation(event);
    }
}

void Reporter::phase(PhaseEvent event) const {
    if (wants_traffic_) {
        event.device = device_;
        observer_->on_phase(event);
    }
}

void Reporter::access(AccessEvent event) const {
    if (wants_traffic_) {
        event.device = device_;
        observer_->on_access(event);
    }
}

}  // namespace flashvp
