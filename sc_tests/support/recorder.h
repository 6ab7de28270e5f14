#pragma once

#include <flashvp/core/observer.h>

#include <string>
#include <vector>

namespace flashvp::test {

/// Keeps what a model reports.
struct Recorder : Observer {
    void on_violation(const Violation& violation) override { violations.push_back(violation); }
    void on_not_modelled(std::string_view /*device*/, Picoseconds /*time*/,
                         std::string_view feature) override {
        not_modelled.emplace_back(feature);
    }
    void on_operation(const OperationEvent& event) override { operations.push_back(event); }
    bool wants_traffic() const override { return traffic; }
    void on_phase(const PhaseEvent& event) override { phases.push_back(event); }
    void on_access(const AccessEvent& event) override { accesses.push_back(event); }

    /// The names of the rules broken, in order.
    std::vector<std::string> rules() const {
        std::vector<std::string> names;
        names.reserve(violations.size());
        for (const Violation& violation : violations) {
            names.emplace_back(rule_name(violation.rule));
        }
        return names;
    }

    bool traffic = false;  ///< Set it before attaching.
    std::vector<Violation> violations;
    std::vector<std::string> not_modelled;
    std::vector<OperationEvent> operations;
    std::vector<PhaseEvent> phases;
    std::vector<AccessEvent> accesses;
};

}  // namespace flashvp::test
