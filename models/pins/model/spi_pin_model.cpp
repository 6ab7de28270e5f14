#include "pins/model/spi_pin_model.h"

#include "core/die/die.h"
#include "core/die/wire_probe.h"
#include "core/part/part_data.h"

#include <algorithm>

namespace flashvp {
namespace {

constexpr std::uint8_t io2 = 1 << 2;
constexpr std::uint8_t io3 = 1 << 3;
constexpr std::uint8_t all_io = 0xf;

}  // namespace

SpiPinModel::SpiPinModel(SpiNor& core, const PinOptions& options, bool four_state)
    : core_(core),
      die_(core.die()),
      timing_(core.part().data().spi_pins),
      options_(options),
      four_state_(four_state),
      checks_(die_.reporter, timing_) {}

void SpiPinModel::set_inputs(Picoseconds now, const SpiPinInputs& inputs) {
    const std::uint8_t lines = (inputs.host.level | ~inputs.host.driven | output_.driven) & all_io;
    if (!options_.zero_delay && lines != lines_) {
        checks_.data_changed(now, lines ^ lines_);
    }
    // In the bulk of a frame only SCK and the data move.
    const bool quiet = inputs.cs_n == inputs_.cs_n && inputs.reset_n == inputs_.reset_n && wp_high_ &&
                       !held_ && (lines & lines_ & (io2 | io3)) == (io2 | io3) &&
                       inputs.wp_n.value_or(true) && inputs.hold_n.value_or(true);
    if (!quiet) {
        follow_controls(now, inputs, lines);
    }
    if (selected_ && inputs.sck != inputs_.sck) {
        clock(now, inputs, lines);
        if (!quiet && !inputs.sck) {
            follow_hold(now, inputs, lines);
        }
    }
    inputs_ = inputs;
    lines_ = lines;
    show_wires(now);
}

Picoseconds SpiPinModel::power_cycle(Picoseconds now) {
    abandon_frame(now);
    return core_.power_cycle(now);
}

void SpiPinModel::follow_controls(Picoseconds now, const SpiPinInputs& inputs, std::uint8_t lines) {
    if (timing_.has_reset && inputs.reset_n != inputs_.reset_n) {
        follow_reset(now, inputs.reset_n);
    }
    if (selected_ && inputs.cs_n) {
        deselect(now);
    }
    const SpiPinRoles roles = core_.pin_roles();
    follow_io3_reset(now, roles.io3_is_reset && (lines & io3) == 0);

    const bool wp_high = inputs.wp_n.value_or(!roles.io2_is_wp || (lines & io2) != 0);
    if (wp_high != wp_high_) {
        wp_high_ = wp_high;
        core_.set_wp_pin(now, wp_high);
        if (!options_.zero_delay) {
            checks_.wp_changed(now);
        }
    }
    if (inputs_.cs_n && !inputs.cs_n && reset_since_ == never) {
        select(now);
    }
    if (selected_ && !inputs_.sck) {
        follow_hold(now, inputs, lines);
    }
}

void SpiPinModel::follow_reset(Picoseconds now, bool reset_n) {
    if (!reset_n) {
        reset_since_ = now;
        abandon_frame(now);
        // A bench that starts with RESET# low finds the part ready, as one that starts with it high does.
        if (now != 0) {
            core_.reset(now);
        }
        return;
    }
    if (!options_.zero_delay && reset_since_ != 0) {
        checks_.reset_ended(reset_since_, now);
    }
    reset_since_ = never;
}

// IO3 carries data too, so only a pulse of the full width counts. The reset is made when the pulse is over.
void SpiPinModel::follow_io3_reset(Picoseconds now, bool asserted) {
    if (asserted) {
        io3_low_since_ = std::min(io3_low_since_, now);
    } else if (io3_low_since_ != never) {
        if (now - io3_low_since_ >= timing_.reset_pulse) {
            abandon_frame(now);
            core_.reset(io3_low_since_);
        }
        io3_low_since_ = never;
    }
}

// HOLD# takes effect, and ends, only while SCK is low.
void SpiPinModel::follow_hold(Picoseconds now, const SpiPinInputs& inputs, std::uint8_t lines) {
    const bool low = !inputs.hold_n.value_or((lines & io3) != 0);
    const bool held = low && core_.pin_roles().io3_is_hold;
    if (held != held_) {
        held_ = held;
        drive(now, held ? SpiLines{} : core_lines_);
    }
}

void SpiPinModel::select(Picoseconds now) {
    if (!options_.zero_delay) {
        checks_.selected(now);
    }
    selected_ = true;
    clocked_ = false;
    clocked_in_hold_ = false;
    contention_reported_ = false;
    core_.select(now);
}

void SpiPinModel::deselect(Picoseconds now) {
    const bool was_idle = core_.next_change() == never;
    if (held_) {
        core_.deselect_in_hold(now);
    } else {
        core_.deselect(now);
    }
    if (clocked_in_hold_ && !clocked_) {
        die_.reporter.violation(Rule::malformed_command, now, 0,
                                "HOLD# (IO3) was low for a whole frame, so the part ignored every clock. "
                                "Drive IO3 high or release it while it carries no data");
    }
    if (!options_.zero_delay) {
        checks_.deselected(now, was_idle && core_.next_change() != never);
    }
    abandon_frame(now);
}

void SpiPinModel::clock(Picoseconds now, const SpiPinInputs& inputs, std::uint8_t lines) {
    if (held_) {
        clocked_in_hold_ = true;
        return;
    }
    clocked_ |= inputs.sck;
    if (!options_.zero_delay) {
        checks_.clocked(now, inputs.sck, core_.sampled_lines(inputs.sck));
    }
    // Lines change hands at falling edges, so only what is left at the rising edge is contention.
    if (const unsigned both = inputs.host.driven & target_.driven & output_.driven; both != 0 && inputs.sck) {
        report_contention(now, both);
    }
    core_lines_ = core_.clock_edge(now, inputs.sck, {lines, inputs.host.driven});
    drive(now, core_lines_);
}

void SpiPinModel::abandon_frame(Picoseconds now) {
    selected_ = false;
    held_ = false;
    core_lines_ = {};
    drive(now, core_lines_);
}

void SpiPinModel::report_contention(Picoseconds now, unsigned lines) {
    if (!options_.check_contention || contention_reported_) {
        return;
    }
    contention_reported_ = true;
    unsigned first = 0;
    while ((lines >> first & 1) == 0) {
        ++first;
    }
    die_.reporter.violation(Rule::bus_contention, now, 0,
                            "the host drove IO{} while the part was sending on it, so the line had no valid "
                            "level. Release the data lines before the latency clocks end",
                            first);
}

void SpiPinModel::drive(Picoseconds now, SpiLines lines) {
    const PinOutput target{static_cast<std::uint16_t>(lines.level & lines.driven), lines.driven};
    if (options_.zero_delay) {
        output_ = target;
    } else if (target.level != target_.level || target.driven != target_.driven) {
        schedule(now, target);
    }
    target_ = target;
}

void SpiPinModel::schedule(Picoseconds now, const PinOutput& target) {
    const Picoseconds last = changes_.empty() ? now : changes_.back().time;
    if (target.driven == 0) {
        changes_.push_back({std::max(last, now + timing_.output_disable), target});
        return;
    }
    if (four_state_ && last <= now + timing_.output_hold) {
        const std::uint16_t moving = (target.level ^ target_.level) | (target.driven & ~target_.driven);
        changes_.push_back({now + timing_.output_hold, {target_.level, target.driven, moving}});
    }
    changes_.push_back({std::max(last, now + timing_.output_valid), target});
}

void SpiPinModel::take_next_change() {
    const Change change = changes_.front();
    changes_.pop_front();
    output_ = change.output;
    show_wires(change.time);
}

void SpiPinModel::show_wires(Picoseconds now) const {
    if (die_.probe != nullptr) {
        const SpiLines part{static_cast<std::uint8_t>(output_.level),
                            static_cast<std::uint8_t>(output_.driven)};
        die_.probe->on_wires(now, SpiWireState{inputs_.cs_n, inputs_.sck, inputs_.host, part});
    }
}

}  // namespace flashvp
