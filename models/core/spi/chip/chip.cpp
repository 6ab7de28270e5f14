#include "core/spi/chip/chip.h"

#include "core/part/part_data.h"

namespace flashvp::spi {

Chip::Chip(Die& chip_die)
    : die(chip_die),
      part(*die.part.data().spi),
      registers(part, die),
      protection(part, die, registers),
      sequencer(part, die, registers),
      boot_pending(part.boot_read && registers.is(Role::boot_enable)) {
    if (part.otp.rows != 0) {
        otp.emplace(part.otp, die, registers);
    }
    show_wp();
}

Picoseconds Chip::next_change() const {
    const Picoseconds recovered = ready_at > now ? ready_at : writable_at > now ? writable_at : never;
    return std::min(recovered, sequencer.next_change());
}

Picoseconds Chip::reset(ResetKind kind) {
    const bool power = kind == ResetKind::power;
    sequencer.interrupt(now);
    if (power || !part.errors.survive_reset) {
        sequencer.clear_errors();
    }
    registers.set(Role::write_enabled, 0);
    registers.set(Role::erase_complete, 0);
    registers.reset(kind);
    protection.reset(kind);
    show_wp();
    prefix = continuous = nullptr;
    asleep = false;
    boot_pending = part.boot_read && registers.is(Role::boot_enable);

    ready_at = now + die.duration(power ? part.recovery.power_up : part.recovery.reset);
    if (power) {
        writable_at = now + die.duration(part.recovery.power_up_write);
    }
    return std::max(ready_at, writable_at);
}

bool Chip::quad_pins() const {
    return registers.is(Role::quad_protocol) || (part.quad_disables_wp && registers.is(Role::quad_enable));
}

}  // namespace flashvp::spi
