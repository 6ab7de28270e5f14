#include "tlm/qspi/fifo_port.h"

#include <utility>

namespace flashvp::qspi {

void FifoPort::chip_select_changed(Register name, Picoseconds earliest) {
    const bool window_is_open = !owns_shifter_ && shifter_.selected();
    if (!window_is_open &&
        (shifter_.levels_outdated() || (name == Register::csmode && shifter_.selected()))) {
        request_release(earliest);
    }
}

void FifoPort::window_enable_changed(Picoseconds earliest) {
    const bool wanted = registers_[field::window_enable] == 0 || !tx_.empty();
    if (wanted != owns_shifter_) {
        owns_shifter_ = wanted;
        send_from_ = earliest;
        request_release(earliest);
    }
}

void FifoPort::timing_changed(Picoseconds time) {
    shifter_.follow_timing_registers(time, release_from_ != never);
    plan();
}

void FifoPort::reset(Picoseconds now) {
    tx_.clear();
    rx_.clear();
    arrival_ = never;
    keep_received_ = false;
    owns_shifter_ = registers_[field::window_enable] == 0;
    request_release(now);
}

Picoseconds FifoPort::departure(std::uint32_t later) const {
    if (later >= tx_.size() || !owns_shifter_) {
        return never;
    }
    return streaming() ? next_step_ + later * shifter_.frame_time(frame_clocks()) : next_step_;
}

Picoseconds FifoPort::queued_arrival(std::uint32_t later) const {
    const Picoseconds start = departure(arrival_ == never ? later : later - 1);
    if (start == never || registers_[field::transmit_only] != 0) {
        return never;
    }
    return streaming() ? start + shifter_.receive_time(frame_clocks()) : start;
}

Picoseconds FifoPort::watermark_rise(std::uint32_t marks) const {
    const std::uint32_t low = marks & ~watermarks();
    Picoseconds first = never;
    if ((low & tx_watermark) != 0) {
        first = departure(tx_.size() - registers_[Register::txmark]);
    }
    if ((low & rx_watermark) != 0 && registers_[Register::rxmark] < ByteFifo::depth) {
        first = std::min(first, arrival(registers_[Register::rxmark] - rx_.size()));
    }
    return first;
}

[[gnu::noinline]] void FifoPort::take_steps_until(Picoseconds now) {
    do {
        step();
    } while (next_step_ <= now);
}

[[gnu::noinline]] void FifoPort::move_chip_select() {
    if (release_from_ != never) {
        shifter_.release(std::exchange(release_from_, never));
    } else {
        shifter_.select(next_step_, registers_[Register::csmode] != csmode_off);
    }
}

void FifoPort::request_release(Picoseconds earliest) {
    release_from_ = std::min(release_from_, earliest);
    plan();
}

}  // namespace flashvp::qspi
