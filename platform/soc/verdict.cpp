#include "soc/verdict.h"

#include "core/text/words.h"

#include <fmt/core.h>

namespace flashvp {

Verdict verdict_on(const CpuStop& stop, const HostLocation& place, const std::string* awaited) {
    const std::string function = place.name.empty() ? "" : fmt::format(" [in {}]", place.name);
    const std::string unmet =
        awaited != nullptr ? "; the console script still waited for " + quoted_text(*awaited) : "";
    switch (stop.reason) {
    case CpuStop::Reason::killed: return {0, "the debugger ended the run"};
    case CpuStop::Reason::crashed: return {1, "the firmware crashed: " + stop.account + function};
    case CpuStop::Reason::stuck: return {4, "nothing can wake the CPU: " + stop.account + function + unmet};
    case CpuStop::Reason::time_limit: return {4, "the time limit passed at " + to_string(place) + unmet};
    default: break;
    }
    if (stop.exit_code != 0) {
        return {1, fmt::format("the firmware reported failure, code {}", stop.exit_code)};
    }
    return {awaited != nullptr ? 1 : 0, "the firmware reported success" + unmet};
}

}  // namespace flashvp
