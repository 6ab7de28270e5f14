#pragma once

#include "tlm/qspi/byte_fifo.h"
#include "tlm/qspi/shifter.h"

namespace flashvp::qspi {

/// The two FIFOs, and the sequence of selects, frames and releases that drains them. It has no process: it
/// says when its next step is due, and takes that step when told to.
class FifoPort {
public:
    FifoPort(const Registers& registers, Shifter& shifter)
        : registers_(registers), shifter_(shifter), owns_shifter_(registers[field::window_enable] == 0) {}

    /// 0 for a release, which nothing can overtake; `never` if there is nothing to do.
    Picoseconds next_step() const { return next_step_; }
    [[gnu::always_inline]] void step() {
        if (release_from_ == never && shifter_.selected()) {
            send_frame();
        } else {
            move_chip_select();
        }
        plan();
    }
    /// Moves the last frame's data into the RX FIFO if it has arrived.
    void collect(Picoseconds now) {
        if (arrival_ <= now) {
            arrival_ = never;
            rx_.push(arriving_);
        }
    }
    /// Takes every step that is due.
    void run_until(Picoseconds now) {
        if (next_step_ <= now) {
            take_steps_until(now);
        }
        collect(now);
    }

    // In these, `earliest` is when the shifter can first act on the register write.

    void send(std::uint8_t data, Picoseconds earliest) {
        if (tx_.empty()) {
            send_from_ = earliest;
        }
        tx_.push(data);
        plan();
    }
    void chip_select_changed(Register name, Picoseconds earliest);
    void window_enable_changed(Picoseconds earliest);
    void timing_changed(Picoseconds time);
    void reset(Picoseconds now);

    const ByteFifo& tx() const { return tx_; }
    ByteFifo& rx() { return rx_; }
    /// ip
    std::uint32_t watermarks() const {
        return (tx_.size() < registers_[Register::txmark] ? tx_watermark : 0) |
               (rx_.size() > registers_[Register::rxmark] ? rx_watermark : 0);
    }

    // If no register is written meanwhile, these happen no earlier than the time returned.

    /// The TX FIFO loses an entry, and `later` more.
    Picoseconds departure(std::uint32_t later) const;
    /// The RX FIFO gains an entry, and `later` more.
    Picoseconds arrival(std::uint32_t later) const {
        return later == 0 && arrival_ != never ? arrival_ : queued_arrival(later);
    }
    /// One of these watermarks rises.
    Picoseconds watermark_rise(std::uint32_t marks) const;

private:
    void plan() {
        if (release_from_ != never) {
            next_step_ = 0;
        } else if (owns_shifter_ && !tx_.empty()) {
            next_step_ = std::max(shifter_.free_at(), send_from_);
        } else {
            next_step_ = never;
        }
    }

    std::uint32_t frame_clocks() const {
        return clocks_for(registers_[field::len], registers_[field::proto]);
    }
    bool keeps_selected() const { return registers_[Register::csmode] >= csmode_hold; }
    /// True if the queued frames will follow one another with the present clock.
    bool streaming() const { return shifter_.selected() && release_from_ == never && keeps_selected(); }
    Picoseconds queued_arrival(std::uint32_t later) const;

    [[gnu::always_inline]] void send_frame() {
        const Picoseconds start = next_step_;
        collect(start);
        const std::uint32_t proto = registers_[field::proto];
        const bool sample = registers_[field::transmit_only] == 0;
        const Frame frame{tx_.pop(), proto, frame_clocks(), proto == 0 || !sample, sample};
        if (!keeps_selected()) {
            release_from_ = start;
        }
        if (registers_[field::window_enable] != 0 && tx_.empty()) {
            owns_shifter_ = false;
            release_from_ = start;
        }
        keep_received_ = sample;
        const Shifter::Received received = shifter_.shift(start, frame);
        if (keep_received_) {
            arriving_ = received.data;
            arrival_ = received.time;
        }
    }
    void take_steps_until(Picoseconds now);
    void move_chip_select();
    void request_release(Picoseconds earliest);

    const Registers& registers_;
    Shifter& shifter_;
    ByteFifo tx_;
    ByteFifo rx_;
    Picoseconds next_step_ = never;
    Picoseconds send_from_ = 0;
    Picoseconds release_from_ = never;
    Picoseconds arrival_ = never;
    std::uint8_t arriving_ = 0;
    bool keep_received_ = false;  ///< A reset clears it while the frame waits at the wires.
    bool owns_shifter_;           ///< Once fctrl.en is set, until the TX FIFO has drained.
};

}  // namespace flashvp::qspi
