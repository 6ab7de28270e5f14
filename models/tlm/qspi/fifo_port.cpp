#include "tlm/qspi/fifo_port.h"

#include <utility>

namespace flashvp::qspi {

void FifoPort::setting_changed(Register name, Picoseconds start) {
    const Picoseconds cycle = shifter_.cycle();
    const Picoseconds earliest = start + shifter_.request_latency();
    run_.active = false;
    // The RTL passes a change of fctrl or csmode through one more flip-flop.
    switch (name) {
    case Register::fctrl: window_enable_changed(earliest + cycle); break;
    case Register::csmode: chip_select_changed(name, earliest + cycle); break;
    case Register::csid:
    case Register::csdef: chip_select_changed(name, earliest); break;
    default: shifter_.follow_timing_registers(start + cycle, release_from_ != never);
    }
    plan();
}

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

void FifoPort::reset(Picoseconds now) {
    tx_.clear();
    rx_.clear();
    arrival_ = never;
    keep_received_ = false;
    owns_shifter_ = registers_[field::window_enable] == 0;
    run_.active = false;
    request_release(now);
    plan();
}

Picoseconds FifoPort::departure(std::uint32_t later) const {
    if (later >= tx_.size() || !owns_shifter_) {
        return never;
    }
    return streaming() ? next_step_ + later * shifter_.frame_time(frame_clocks()) : next_step_;
}

[[gnu::noinline]] Picoseconds FifoPort::queued_arrival(std::uint32_t later) const {
    const Picoseconds start = departure(arrival_ == never ? later : later - 1);
    if (start == never || registers_[field::transmit_only] != 0) {
        return never;
    }
    return streaming() ? start + shifter_.receive_time(frame_clocks()) : start;
}

[[gnu::noinline]] Picoseconds FifoPort::watermark_rise(std::uint32_t marks) const {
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

[[gnu::noinline, gnu::flatten]] void FifoPort::take_steps_until(Picoseconds now) {
    do {
        step();
    } while (next_step_ <= now);
}

[[gnu::noinline]] void FifoPort::take_any_step() {
    if (release_from_ != never) {
        // The window takes over only when the last frame has been received.
        const bool awaits_frame = !owns_shifter_ && keeps_selected() && arrival_ != never;
        const Picoseconds received = awaits_frame ? arrival_ + shifter_.request_latency() : 0;
        shifter_.release(std::max(received, std::exchange(release_from_, never)));
    } else if (!shifter_.selected()) {
        shifter_.select(next_step_, registers_[Register::csmode] != csmode_off);
    } else {
        send_frame();
    }
}

void FifoPort::send_frame() {
    const Picoseconds start = next_step_;
    collect(start);
    const std::uint32_t proto = registers_[field::proto];
    const bool sample = registers_[field::transmit_only] == 0;
    const bool window_waits = registers_[field::window_enable] != 0;
    const Frame frame{tx_.pop(), proto, frame_clocks(), proto == 0 || !sample, sample};
    if (!keeps_selected()) {
        release_from_ = start;
    }
    if (window_waits && tx_.empty()) {
        owns_shifter_ = false;
        release_from_ = start;
    }
    run_ = {keeps_selected() && !window_waits && shifter_.is_plain_byte(frame),
            shifter_.frame_time(frame.clocks), shifter_.receive_time(frame.clocks)};
    keep_received_ = sample;
    const Shifter::Received received = shifter_.shift(start, frame);
    keep_received(received.data, received.time);
}

void FifoPort::request_release(Picoseconds earliest) {
    release_from_ = std::min(release_from_, earliest);
}

}  // namespace flashvp::qspi
