#pragma once

#include "core/spi/chip/block_flags.h"
#include "core/spi/chip/register_file.h"

#include <optional>
#include <string>
#include <vector>

namespace flashvp::spi {

/// Where the small sectors are now; empty if there are none.
Range parameter_area(const SpiPart& part, const RegisterFile& registers);

/// Which parts of the array refuse programs and erases: a range chosen by register bits, and volatile and
/// non-volatile lock bits for each sector. A part has any of the three.
class Protection {
public:
    static constexpr std::uint8_t lock_bit = 1;
    static constexpr std::uint8_t lock_down_bit = 2;

    Protection(const SpiPart& part, Die& die, RegisterFile& registers);

    bool covers(Range range) const;
    /// Why covers() is true, and what lifts it.
    std::string explain(Range range) const;
    /// What the block protection bits cover.
    Range block_range() const;

    /// The sector that shares one lock with this address.
    Range lock_unit(LockStore store, std::uint64_t address) const;
    std::uint8_t lock_at(LockStore store, std::uint64_t address) const;
    void set_locks(LockStore store, Range range, std::uint8_t bits);

    void reset(ResetKind kind);

private:
    std::optional<std::uint64_t> first_locked(LockStore store, Range range) const;

    const SpiPart& part_;
    RegisterFile& registers_;
    std::uint64_t granule_;  // the smallest lock unit
    std::vector<std::uint8_t> volatile_locks_;
    std::size_t locked_granules_ = 0;
    std::optional<BlockFlags> stored_locks_;
};

}  // namespace flashvp::spi
