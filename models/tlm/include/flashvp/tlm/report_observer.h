#pragma once

#include <flashvp/core/observer.h>

namespace flashvp {

/// What a module reports to until it is given an observer. A violation becomes an sc_report warning of the
/// type "flashvp/<rule>", and a feature that is left out one of the type "flashvp/not-modelled". It has no
/// state, and ignores operations and traffic.
class ReportObserver final : public Observer {
public:
    void on_violation(const Violation& violation) override;
    void on_not_modelled(std::string_view device, Picoseconds time, std::string_view feature) override;
};

}  // namespace flashvp
