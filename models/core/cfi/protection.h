#pragma once

#include "core/cfi/bus_cycle.h"
#include "core/cfi/cell_program.h"
#include "core/cfi/cfi_part.h"
#include "core/cfi/command_decoder.h"
#include "core/cfi/operation.h"
#include "core/die/die.h"

#include <array>
#include <cstdint>
#include <vector>

namespace flashvp::cfi {

/// Advanced sector protection: PPBs, DYBs, the PPB lock, the lock register and the password; and WP#.
class Protection {
public:
    static constexpr std::size_t password_size = 8;

    /// Throws Error if the options name a register that the part lacks.
    Protection(const CfiPart& part, Die& die);

    /// The volatile bits take their power-up values.
    void reset();
    void set_wp_pin(bool high) { wp_high_ = high; }

    /// What protects this sector and how to lift it, for a message; null if nothing does.
    const char* guard_of(std::uint32_t sector) const;
    /// As autoselect shows it, which takes no account of WP#.
    bool has_protection_bit(std::uint32_t sector) const {
        return ppb_protects(sector) || dyb_protects_[sector];
    }
    /// True if any of these lock register bits is programmed.
    bool locked(std::uint16_t mask) const { return (~lock_register() & mask) != 0; }
    bool password_given() const { return password_given_; }

    /// A read in one of the five protection modes.
    std::uint16_t read(Mode mode, const BusCycle& cycle) const;

    // Volatile bits change at once.
    void write_dyb(const BusCycle& cycle);
    void write_ppb_lock(const BusCycle& cycle);

    // The others take an operation, which the caller starts.
    Operation program_ppb(const BusCycle& cycle);
    Operation erase_ppbs(const BusCycle& cycle);
    Operation program_lock_register(const BusCycle& cycle);
    Operation program_password(const BusCycle& cycle);
    void offer_password(const BusCycle& cycle) { cycle.store_to(&offered_[cycle.address % password_size]); }
    Operation unlock();

private:
    struct PpbErase final : CellWork {
        explicit PpbErase(CellArray& ppbs) : cells(ppbs) {}
        bool finish() override;
        void interrupt(double progress) override;

        CellArray& cells;
    };

    std::uint16_t lock_register() const { return lock_.data()[0] | lock_.data()[1] << 8; }
    bool ppb_protects(std::uint32_t sector) const;
    Operation register_program(const char* name, const BusCycle& cycle);
    Operation unless_frozen(const Operation& operation, const BusCycle& cycle) const;

    const CfiPart& part_;
    Die& die_;
    CellArray ppbs_;  // a byte for each sector, of which bit 0 counts
    CellArray lock_;
    CellArray password_;
    CellProgram program_;
    PpbErase ppb_erase_{ppbs_};

    std::vector<bool> dyb_protects_;
    std::array<std::uint8_t, password_size> offered_{};
    bool ppbs_frozen_ = false;
    bool password_given_ = false;
    bool wp_high_ = true;
};

}  // namespace flashvp::cfi
