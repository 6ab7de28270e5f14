#pragma once

#include "core/cfi/bus_cycle.h"
#include "core/cfi/cfi_part.h"
#include "core/cfi/operation.h"
#include "core/cfi/status_bits.h"
#include "core/die/die.h"
#include "core/die/operation_timer.h"

#include <cstdint>

namespace flashvp::cfi {

/// The embedded algorithm controller: it runs, suspends and ends operations, and shows how they stand through
/// data polling and the status register.
class Sequencer {
public:
    enum class State : std::uint8_t {
        ready,         ///< Perhaps with an erase or a program suspended.
        erase_window,  ///< More sectors may be added.
        running,
        failed,      ///< DQ5, until the error is cleared.
        aborted,     ///< DQ1, likewise.
        recovering,  ///< From reset or power-up.
    };

    Sequencer(const CfiPart& part, Die& die) : part_(part), die_(die) {}

    State state() const { return state_; }
    Picoseconds next_change() const { return next_change_; }
    /// Makes the change that is due at next_change().
    void step();

    void start(Picoseconds now, const Operation& operation);
    /// Starts an erase once `window` has passed. Inside the window, a new call takes the place of the last.
    void start_after_window(Picoseconds now, Picoseconds window, const Operation& operation);
    void cancel_window(Picoseconds now);
    /// In the states erase_window and running.
    const Operation& current() const { return current_.operation; }

    /// The current operation must be suspendable.
    void suspend(const BusCycle& cycle);
    /// Resumes the program if one is suspended, otherwise the erase.
    void resume(Picoseconds now);
    bool erase_suspended() const { return suspended_erase_.timer.suspended(); }
    bool program_suspended() const { return suspended_program_.timer.suspended(); }
    bool any_suspended() const { return erase_suspended() || program_suspended(); }
    bool in_suspended_erase(std::uint64_t address) const { return suspended_erase_.hides(address); }
    bool in_suspended_program(std::uint64_t address) const { return suspended_program_.hides(address); }

    void abort_buffer(std::uint16_t last_value);
    void set_status_bits(std::uint8_t bits) { result_bits_ |= bits; }
    /// Clears the status register's results, and leaves the states failed and aborted.
    void clear_errors();
    /// Stops everything where it is, and is ready again at `ready_at`.
    void restart(Picoseconds now, Picoseconds ready_at);

    std::uint8_t status_register() const;
    /// A read in any state but ready and recovering.
    std::uint8_t poll(std::uint64_t address) {
        const bool dq2 = dq2_toggles_everywhere_ || (erase_ != nullptr && erase_->hides(address));
        toggle_bits_ ^= dq::toggle | (dq2 ? dq::erase_toggle : 0);
        return polling_bits_ | toggle_bits_;
    }
    /// A read in a sector whose erase is suspended.
    std::uint8_t poll_suspended_erase() {
        toggle_bits_ ^= dq::erase_toggle;
        return dq::data_polling | toggle_bits_;
    }

private:
    struct Job {
        Operation operation;
        OperationTimer timer;

        bool hides(std::uint64_t address) const {
            return timer.suspended() && operation.work->hides(address);
        }
    };

    void begin_work(Picoseconds now);
    void run();
    void take_suspend(Picoseconds now);
    void finish(Picoseconds now);
    void interrupt(Picoseconds now, Job& job);
    void enter(State state, Picoseconds until = never);
    void announce(const Job& job, OperationStage stage, Picoseconds now) const;

    const CfiPart& part_;
    Die& die_;
    State state_ = State::ready;
    Picoseconds next_change_ = never;
    Job current_;
    Job suspended_erase_;
    Job suspended_program_;

    const CellWork* erase_ = nullptr;  // running or suspended; DQ2 toggles in its sectors
    bool dq2_toggles_everywhere_ = false;
    std::uint8_t polling_bits_ = 0;
    std::uint8_t toggle_bits_ = 0;
    std::uint8_t result_bits_ = 0;
};

}  // namespace flashvp::cfi
