#include "tlm/qspi/shifter.h"

namespace flashvp::qspi {
namespace {

std::uint8_t reversed(std::uint8_t byte) {
    unsigned result = 0;
    for (unsigned bit = 0; bit < 8; ++bit) {
        result = result << 1 | (byte >> bit & 1U);
    }
    return static_cast<std::uint8_t>(result);
}

}  // namespace

void Shifter::select(Picoseconds time, bool move_pin) {
    period_ = next_period();
    sample_delay_ = (registers_[Register::sampledel] + registers_[Register::extradel] + 1) * cycle_;
    frame_tail_ = sample_delay_ - std::min(sample_delay_, period_ / 2);
    wires_.set_clock(period_, static_cast<std::uint8_t>(registers_[Register::sckmode]));

    const Picoseconds start = std::max(time, free_at_);
    free_at_ = start + delay(field::cssck);
    release_delay_ = delay(field::sckcs);
    selected_ = true;
    moves_pin_ = move_pin;
    idle_levels_ = registers_[Register::csdef];
    wires_.set_levels(wanted_levels(), start);
}

void Shifter::release(Picoseconds time) {
    Picoseconds edge = std::max(time, free_at_);
    if (selected_) {
        selected_ = false;
        released_at_ = edge + release_delay_;
        rest_after_release();
        wires_.set_levels(idle_levels_, released_at_);
        edge = free_at_;
    }
    if (levels_outdated()) {
        wires_.set_levels(wanted_levels(), edge);
    }
}

Shifter::Received Shifter::shift(Picoseconds time, const Frame& frame) {
    const Picoseconds start = std::max(time, free_at_);
    const Picoseconds readable = start + receive_time(frame.clocks);
    free_at_ = start + frame_time(frame.clocks);
    return {is_plain_byte(frame) ? exchange(start, frame, frame.clocks, frame.data)
                                 : shift_irregular(start, frame),
            readable};
}

void Shifter::follow_timing_registers(Picoseconds time, bool release_requested) {
    if (!selected_ && time < released_at_) {
        rest_after_release();
    } else if (selected_ && !release_requested) {
        release_delay_ = delay(field::sckcs);
    }
}

// The RTL takes a new divider half a period into intercs.
void Shifter::rest_after_release() {
    const Picoseconds periods = registers_[field::intercs];
    const Picoseconds rest = periods * next_period() - next_period() / 2 + period_ / 2;
    free_at_ = released_at_ + (periods == 0 ? cycle_ : rest);
}

std::uint32_t Shifter::wanted_levels() const {
    const std::uint32_t idle = registers_[Register::csdef];
    return selected_ && moves_pin_ ? idle ^ ((1U << registers_[Register::csid]) & wires_.pin_mask()) : idle;
}

// The register shifts left: what is sampled enters at the bottom, and goes out again after eight bits.
std::uint8_t Shifter::shift_irregular(Picoseconds start, const Frame& frame) {
    const bool lsb_first = registers_[field::lsb_first] != 0;
    std::uint8_t bits = lsb_first ? reversed(frame.data) : frame.data;
    for (std::uint32_t done = 0; done < frame.clocks;) {
        const std::uint32_t clocks = std::min(frame.clocks - done, clocks_for(8, frame.proto));
        const std::uint32_t width = clocks << frame.proto;
        const std::uint8_t in = exchange(start + done * period_, frame, clocks, bits);
        bits = static_cast<std::uint8_t>(bits << width | in >> (8 - width));
        done += clocks;
    }
    return lsb_first ? reversed(bits) : bits;
}

}  // namespace flashvp::qspi
