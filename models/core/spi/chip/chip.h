#pragma once

#include "core/die/die.h"
#include "core/spi/chip/otp_area.h"
#include "core/spi/chip/protection.h"
#include "core/spi/chip/register_file.h"
#include "core/spi/chip/sequencer.h"

#include <optional>
#include <set>
#include <utility>

namespace flashvp::spi {

/// All the state of a serial flash that outlasts a frame. Commands work on it.
struct Chip {
    explicit Chip(Die& chip_die);

    void advance(Picoseconds time) {
        now = std::max(now, time);
        if (now >= sequencer.next_change() && sequencer.next_change() != never) {
            sequencer.settle();
        }
    }
    Picoseconds next_change() const;
    /// Ends all operations and reloads volatile state. Returns when the part is usable again.
    Picoseconds reset(ResetKind kind);

    StateSet state() const { return asleep ? state::power_down : sequencer.state(); }
    /// 1, or 2 or 4 in the dual and quad protocols.
    std::uint8_t opcode_lanes() const {
        return registers.is(Role::quad_protocol) ? 4 : registers.is(Role::dual_protocol) ? 2 : 1;
    }
    /// True while IO2 and IO3 are given over to data.
    bool quad_pins() const;
    bool wp_asserted() const { return !wp_pin_high && !quad_pins(); }
    /// Call when the pin or a register has changed.
    void show_wp() { registers.set(Role::wp_high, wp_asserted() ? 0 : 1); }
    Picoseconds duration(const Selected<BusyTime>& time) const { return die.duration(registers.pick(time)); }

    template <typename... Args>
    void violation(Rule rule, std::uint64_t address, fmt::format_string<Args...> message,
                   Args&&... args) const {
        die.reporter.violation(rule, now, address, message, std::forward<Args>(args)...);
    }

    Die& die;
    const SpiPart& part;
    RegisterFile registers;
    Protection protection;
    Sequencer sequencer;
    std::optional<OtpArea> otp;
    std::set<std::uint64_t> ecc_disabled_units;  ///< By address.

    Picoseconds now = 0;
    Picoseconds ready_at = 0;  ///< The end of a reset or of waking up.
    Picoseconds writable_at = 0;
    Picoseconds next_password_at = 0;
    const Command* prefix = nullptr;
    const Command* continuous = nullptr;  ///< The read that the next frame carries on with.
    bool boot_pending = false;            ///< The next frame is the boot read.
    bool asleep = false;
    bool wp_pin_high = true;
};

}  // namespace flashvp::spi
