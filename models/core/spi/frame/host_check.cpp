#include "core/spi/frame/host_check.h"

#include "core/spi/frame/counted.h"

#include <utility>

namespace flashvp::spi {
namespace {

std::string width_text(Width width) {
    return fmt::format("{}{}", counted(width.lanes, "lane"), width.double_rate ? " at double rate" : "");
}

/// Periods are whole picoseconds, so their frequencies are only good to a tenth of a megahertz.
std::string frequency_text(Picoseconds period) {
    return fmt::format("{:.4g} MHz", static_cast<double>(microsecond) /
                                         static_cast<double>(std::max<Picoseconds>(period, 1)));
}

}  // namespace

bool HostCheck::first(Rule rule) {
    const std::uint32_t bit = 1U << static_cast<unsigned>(rule);
    return (std::exchange(reported_, reported_ | bit) & bit) == 0;
}

void HostCheck::report_clock() {
    if (first(Rule::clock_too_fast)) {
        const Command& command = *unit_.request().command;
        const bool adjustable = !command.min_period.by.empty();
        chip_.violation(Rule::clock_too_fast, unit_.request().offset,
                        "{} was clocked at {}, and its limit is {}{}; the model still gives good data, which "
                        "silicon may not; slow SCK{}",
                        command.label, frequency_text(shortest_period_),
                        frequency_text(unit_.shape().min_period),
                        adjustable ? " while " + chip_.registers.describe(command.min_period.by.front()) : "",
                        adjustable ? " or set a longer latency" : "");
    }
}

void HostCheck::report_lanes(const char* what, Width width, HostUse host) {
    if (!first(Rule::wrong_lanes)) {
        return;
    }
    const Command* command = unit_.request().command;
    const char* advice = "change the controller's format";
    if (command == nullptr) {
        advice = "match the part's protocol, which a reset of the host alone does not change";
    } else if (chip_.continuous != nullptr && unit_.request().bytes_out == 0) {
        advice =
            "the part is in continuous read, where a frame has no opcode; send a frame of all ones to leave";
    }
    chip_.violation(Rule::wrong_lanes, unit_.request().offset,
                    "the host used {} for the {}{}, and the part used {}, so the bits were scrambled; {}",
                    width_text(host.width), what, command != nullptr ? " of " + command->label : "",
                    width_text(width), advice);
}

std::string HostCheck::expectation() const {
    const Command& command = *unit_.request().command;
    const FrameShape& shape = unit_.shape();
    return fmt::format(
        "the part expects {} address bytes{} and {}{}", shape.address_bytes,
        command.address_follows_mode && shape.address_bytes == 4 ? " (it is in 4-byte mode)" : "",
        counted(shape.latency(), "latency clock"),
        command.latency.by.empty() ? "" : " (" + chip_.registers.describe(command.latency.by.front()) + ")");
}

void HostCheck::check(Stage stage, Width width, unsigned left, HostUse host) {
    const Request& request = unit_.request();
    const bool takes_data = stage == Stage::input && unit_.action().payload == Payload::in;
    if (stage == Stage::output) {
        check_output(width, host);
    } else if (host.sends) {
        if (host.width != width && (stage == Stage::opcode || stage == Stage::address || takes_data)) {
            report_lanes(stage == Stage::opcode ? "opcode" : takes_data ? "data" : "address", width, host);
        }
    } else if (stage == Stage::address && first(Rule::dummy_clocks)) {
        chip_.violation(Rule::dummy_clocks, 0,
                        "the host stopped sending {} before the end of the address of {}, so the part "
                        "took ones for the rest; {}",
                        counted(left, "clock"), request.command->label, expectation());
    } else if ((stage == Stage::mode || stage == Stage::dummy) && host.receives &&
               first(Rule::dummy_clocks)) {
        chip_.violation(Rule::dummy_clocks, request.offset,
                        "the host began to read {} before the data of {}, so it got the data shifted; {}",
                        counted(left, "clock"), request.command->label, expectation());
    } else if (takes_data && first(Rule::dummy_clocks)) {
        chip_.violation(Rule::dummy_clocks, request.offset,
                        "the host left the lines undriven in the data of {}, so the part took ones; {}",
                        request.command->label, expectation());
    }
}

void HostCheck::check_output(Width width, HostUse host) {
    const Request& request = unit_.request();
    if (host.receives && host.width != width) {
        report_lanes("data", width, host);
    } else if (host.sends && (host.width.lanes != 1 || width.lanes != 1) && first(Rule::bus_contention)) {
        chip_.violation(
            Rule::bus_contention, request.offset,
            "the host drove lines on which the part was sending the data of {}; release them in time: {}",
            request.command->label, expectation());
    }
    if (!host.receives) {
        // Sending through the first bytes of an ID or a status is a way to skip them, not a latency.
        const bool has_header = unit_.shape().address_bytes + unit_.shape().latency() != 0;
        skipped_clocks_ += !sampled_ && (has_header || !host.sends) ? 1 : 0;
        return;
    }
    sampled_ = true;
    if (const std::uint64_t late = std::exchange(skipped_clocks_, 0);
        late != 0 && first(Rule::dummy_clocks)) {
        chip_.violation(Rule::dummy_clocks, request.offset,
                        "the host began to read {} after the data of {} began, so it lost the first bits; {}",
                        counted(late, "clock"), request.command->label, expectation());
    }
}

}  // namespace flashvp::spi
