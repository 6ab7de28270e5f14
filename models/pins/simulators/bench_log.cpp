#include "pins/simulators/bench_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace flashvp {

BenchLog::BenchLog(std::string instance, std::vector<Rule> allowed)
    : instance_(std::move(instance)), allowed_(std::move(allowed)) {}

void BenchLog::on_violation(const Violation& violation) {
    if (std::find(allowed_.begin(), allowed_.end(), violation.rule) != allowed_.end()) {
        return;
    }
    ++violations_;
    Tally& tally = tallies_[violation.rule];
    ++tally.count;
    if (tally.printed.size() < most_printed_per_rule && tally.printed.insert(violation.message).second) {
        print("warning", to_string(violation));
    }
}

void BenchLog::on_not_modelled(std::string_view device, Picoseconds /*time*/, std::string_view feature) {
    if (not_modelled_.emplace(feature).second) {
        print("warning", fmt::format("{}: not modelled: {}", device, feature));
    }
}

void BenchLog::print_summary() const {
    std::string totals;
    for (const auto& [rule, tally] : tallies_) {
        totals += fmt::format("{}{} x{}", totals.empty() ? "" : ", ", rule_name(rule), tally.count);
    }
    if (!totals.empty()) {
        print("warning", fmt::format("{}: violations: {}", instance_, totals));
    }
}

void BenchLog::print(std::string_view level, std::string_view message) {
    std::fflush(stdout);
    std::fputs(fmt::format("flashvp: {}: {}\n", level, message).c_str(), stderr);
}

}  // namespace flashvp
