#pragma once

#include <flashvp/core/observer.h>

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace flashvp {

/// A model's way to its observer. Nothing is formatted when nobody listens.
class Reporter {
public:
    explicit Reporter(std::string device) : device_(std::move(device)) {}

    const std::string& device() const { return device_; }
    Observer* observer() const { return observer_; }
    void set_observer(Observer* observer) {
        observer_ = observer;
        wants_traffic_ = observer != nullptr && observer->wants_traffic();
    }

    template <typename... Args>
    void violation(Rule rule, Picoseconds time, std::uint64_t address, fmt::format_string<Args...> message,
                   Args&&... args) const {
        ++violation_count_;
        if (observer_ != nullptr) {
            report(rule, time, address, message, fmt::make_format_args(args...));
        }
    }
    std::uint64_t violation_count() const { return violation_count_; }
    void not_modelled(Picoseconds time, std::string_view feature) const;

    /// These three fill in the event's device.
    void operation(OperationEvent event) const;
    void phase(PhaseEvent event) const;
    void access(AccessEvent event) const;
    /// Ask before building a phase or access event.
    bool wants_traffic() const { return wants_traffic_; }

private:
    void report(Rule rule, Picoseconds time, std::uint64_t address, fmt::string_view message,
                fmt::format_args args) const;

    std::string device_;
    Observer* observer_ = nullptr;
    bool wants_traffic_ = false;
    mutable std::uint64_t violation_count_ = 0;
};

}  // namespace flashvp
