#pragma once

#include "core/spi/chip/block_flags.h"
#include "core/spi/chip/operation.h"
#include "core/spi/chip/register_file.h"

#include <array>
#include <optional>

namespace flashvp::spi {

/// Runs a chip's embedded operations, one of which may be nested in the suspend of another, and keeps the
/// busy, suspend and error flags.
class Sequencer {
public:
    Sequencer(const SpiPart& part, Die& die, RegisterFile& registers);

    /// Any of busy, the two suspends, and error.
    StateSet state() const { return state_; }
    Picoseconds next_change() const { return next_change_; }
    /// Call once the time has reached next_change().
    void settle();

    /// The innermost operation; null if there is none.
    const Operation* current() const { return depth_ == 0 ? nullptr : &stack_[depth_ - 1]; }
    /// The suspended operation whose area overlaps the range; null if there is none.
    const Operation* suspended_in(Range range) const;

    bool can_start() const { return depth_ < stack_.size() && (state_ & (state::busy | state::error)) == 0; }
    /// An empty operation, to be filled in and then started. Needs can_start().
    Operation& prepare(OperationKind kind, const Command& command);
    void start(Picoseconds now, Picoseconds duration);
    void suspend(Picoseconds now, const Command& command);
    void resume(Picoseconds now, const Command& command);
    /// Ends everything where it has got to, as a reset or a power cut does.
    void interrupt(Picoseconds now);

    /// Sets the error flag of a program or erase, with all that the part's error policy adds to it.
    void flag_error(OperationKind kind);
    void clear_errors();
    /// False if the last erase of this address was cut short or failed.
    bool erase_completed(std::uint64_t address) const;

private:
    void finish(Operation& operation, Picoseconds now);
    void note_erase(const Operation& operation, bool completed);
    void tell(const Operation& operation, OperationStage stage, Picoseconds time) const;
    void update_state();

    const SpiPart& part_;
    Die& die_;
    RegisterFile& registers_;
    std::array<Operation, 2> stack_;
    std::size_t depth_ = 0;
    StateSet state_ = state::idle;
    Picoseconds next_change_ = never;
    bool error_latched_ = false;
    std::optional<BlockFlags> broken_erases_;
};

}  // namespace flashvp::spi
