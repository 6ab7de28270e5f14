#pragma once

#include "core/cfi/bus_cycle.h"
#include "core/cfi/command_decoder.h"
#include "core/cfi/ecc_pages.h"
#include "core/cfi/eraser.h"
#include "core/cfi/programmer.h"
#include "core/cfi/protection.h"
#include "core/cfi/secure_silicon.h"
#include "core/cfi/sequencer.h"
#include "core/cfi/write_buffer.h"

#include <cstdint>
#include <optional>

namespace flashvp::cfi {

/// What a read gave, and from where.
struct Reading {
    /// The array and the overlays (ID, CFI, secure silicon) have page mode; no status has.
    enum class Source : std::uint8_t { array, overlay, status, busy_status };

    std::uint16_t data = 0;
    Source source = Source::status;
};

/// A parallel NOR flash behind its bus interface. chip_commands.cpp says what writes do in each state, and
/// chip_reads.cpp what reads give. The caller keeps it up to date through sequencer().step().
class Chip {
public:
    Chip(const CfiPart& part, Die& die);

    /// True if the cycle carried data to be programmed.
    bool write(const BusCycle& cycle);
    Reading read(const BusCycle& cycle, bool is_fetch);
    /// True while read() would give the array's cells at every address, and do nothing else.
    bool reads_array() const;
    /// True while read() would give sequencer().poll() for anything but a fetch, and do nothing else.
    bool reads_polling() const { return sequencer_.state() == State::running && !captured_status_; }

    /// RESET# or power loss.
    void restart(Picoseconds now, Picoseconds ready_at);
    void set_wp_pin(bool high) { protection_.set_wp_pin(high); }
    /// Loads that it takes need not pass through write().
    WriteBuffer& buffer() { return buffer_; }
    Sequencer& sequencer() { return sequencer_; }
    const Sequencer& sequencer() const { return sequencer_; }

private:
    using State = Sequencer::State;
    static constexpr std::uint64_t nowhere = ~std::uint64_t{0};

    Mode decoding_mode() const;
    void execute(const Decoded& decoded, const BusCycle& cycle);
    void execute_while_running(const Decoded& decoded, const BusCycle& cycle);
    bool write_to_buffer(const BusCycle& cycle);
    void program_in_mode(const BusCycle& cycle);
    void program_cells(const BusCycle& cycle, const Payload& payload);
    void enter_mode(Mode mode, std::uint64_t address = 0);
    void software_reset();
    void capture_status();
    bool check_suspend_allows(const Decoded& decoded, const BusCycle& cycle) const;
    void report_unknown(const Decoded& decoded, const BusCycle& cycle) const;

    Reading read_while_ready(const BusCycle& cycle, bool is_fetch);
    Reading read_cells(const BusCycle& cycle, bool is_fetch);
    Reading read_identity(const BusCycle& cycle) const;
    void report_busy_read(const BusCycle& cycle) const;

    const CfiPart& part_;
    Die& die_;
    CommandDecoder decoder_;
    WriteBuffer buffer_;
    Protection protection_;
    SecureSilicon secure_;
    EccPages ecc_;
    Programmer programmer_;
    Eraser eraser_;
    Sequencer sequencer_;

    Mode mode_ = array_mode;
    CfiSector entry_sector_;                  // the one named by the command that entered the mode
    std::optional<Reading> captured_status_;  // by 70h, for the next read
    std::uint64_t after_suspended_read_ = nowhere;
};

}  // namespace flashvp::cfi
