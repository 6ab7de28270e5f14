// Commands that read the array. In OTP mode they read the OTP area instead.

#include "core/spi/commands/action.h"

namespace flashvp::spi {
namespace {

constexpr std::uint8_t ecc_disabled_flag = 0x01;

void open_read(Chip& chip, Request& request) {
    request.wrap = request.command->wraps ? chip.registers.pick(chip.part.burst_wrap) : 0;
}

void hide_suspended_cells(Chip& chip, Request& request, Range range, std::uint8_t* out) {
    if (chip.sequencer.suspended_in(range) == nullptr) {
        return;
    }
    for (std::uint64_t address = range.start; address < range.end(); ++address) {
        if (chip.sequencer.suspended_in({address, 1}) != nullptr) {
            out[address - range.start] = noise_byte(chip.die.options.seed, address);
            request.undefined_at = request.undefined ? request.undefined_at : address;
            request.undefined = true;
        }
    }
}

void read_cells(Chip& chip, Request& request, std::uint8_t* out, std::size_t count) {
    if (chip.registers.is(Role::otp_mode)) {
        read_otp.read(chip, request, out, count);
        return;
    }
    const Range window = block_around(request.offset, request.wrap != 0 ? request.wrap : chip.part.size);
    std::uint64_t position = request.offset + request.bytes_out;
    while (count != 0) {
        const std::uint64_t address = window.start + (position & (window.size - 1));
        const std::size_t run = std::min<std::uint64_t>(count, window.end() - address);
        if (run == 1 && chip.die.cells.stable()) {
            *out = chip.die.cells.data()[address];
        } else {
            chip.die.cells.read(address, out, run);
        }
        if (chip.sequencer.state() != state::idle) {
            hide_suspended_cells(chip, request, {address, run}, out);
        }
        position += run;
        out += run;
        count -= run;
    }
}

/// Each unit's status repeats for the length of the unit.
void read_ecc_units(Chip& chip, Request& request, std::uint8_t* out, std::size_t count) {
    const std::uint64_t first = block_around(request.offset, chip.part.ecc_unit).start + request.bytes_out;
    for (std::size_t index = 0; index < count; ++index) {
        const Range unit = block_around((first + index) % chip.part.size, chip.part.ecc_unit);
        out[index] = chip.ecc_disabled_units.count(unit.start) != 0 ? ecc_disabled_flag : 0;
    }
}

}  // namespace

const Action read_array{"read", Payload::out, open_read, read_cells, nullptr, false, true};
const Action read_ecc_status{"read-ecc-status", Payload::out, nullptr, read_ecc_units};

}  // namespace flashvp::spi
