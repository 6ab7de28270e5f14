#include "core/spi/chip/protection.h"

#include <algorithm>

namespace flashvp::spi {
namespace {

// The values of Role::locked_sectors.
constexpr std::uint64_t none_locked = 0;
constexpr std::uint64_t some_locked = 1;
constexpr std::uint64_t all_locked = 3;

std::uint64_t smallest_lock_unit(const SpiPart& part) {
    std::uint64_t unit = part.parameter_sectors.count != 0 ? part.parameter_sectors.size : part.size;
    for (const auto& locks : part.locks) {
        if (locks) {
            unit = std::min({unit, locks->unit, locks->end_unit != 0 ? locks->end_unit : unit});
        }
    }
    return unit;
}

}  // namespace

Range parameter_area(const SpiPart& part, const RegisterFile& registers) {
    if (registers.is(Role::no_parameter_sectors)) {
        return {};
    }
    const std::uint64_t size = part.parameter_sectors.count * part.parameter_sectors.size;
    return {registers.is(Role::parameter_sectors_on_top) ? part.size - size : 0, size};
}

Protection::Protection(const SpiPart& part, Die& die, RegisterFile& registers)
    : part_(part), registers_(registers), granule_(smallest_lock_unit(part)) {
    if (part.locks_in(LockStore::volatile_bits)) {
        volatile_locks_.resize(part.size / granule_);
    }
    if (part.locks_in(LockStore::non_volatile_bits)) {
        stored_locks_.emplace(die, "sector_locks", granule_);
    }
    reset(ResetKind::power);
}

Range Protection::block_range() const {
    if (!part_.blocks || !registers_.holds_or(part_.blocks->when, true)) {
        return {};
    }
    std::uint64_t size = registers_.pick(part_.blocks->size);
    bool from_bottom = registers_.holds_or(part_.blocks->from_bottom, false);
    if (registers_.holds_or(part_.blocks->complement, false)) {
        size = part_.size - size;
        from_bottom = !from_bottom;
    }
    return {from_bottom ? 0 : part_.size - size, size};
}

std::optional<std::uint64_t> Protection::first_locked(LockStore store, Range range) const {
    const auto& locks = part_.locks_in(store);
    if (locks && registers_.holds_or(locks->when, true)) {
        for (std::uint64_t at = block_around(range.start, granule_).start; at < range.end(); at += granule_) {
            if ((lock_at(store, at) & lock_bit) != 0) {
                return at;
            }
        }
    }
    return std::nullopt;
}

bool Protection::covers(Range range) const {
    return block_range().overlaps(range) || first_locked(LockStore::volatile_bits, range) ||
           first_locked(LockStore::non_volatile_bits, range);
}

std::string Protection::explain(Range range) const {
    for (const LockStore store : {LockStore::non_volatile_bits, LockStore::volatile_bits}) {
        const auto& locks = part_.locks_in(store);
        if (const auto address = first_locked(store, range); address && locks) {
            return fmt::format("the sector at {:#x} is protected by its {}; {}",
                               lock_unit(store, *address).start, locks->name, locks->advice);
        }
    }
    std::string bits;
    if (part_.blocks) {
        for (const FieldIndex field : part_.blocks->size.by) {
            bits += (bits.empty() ? "" : ", ") + registers_.describe(field);
        }
    }
    const Range blocks = block_range();
    return fmt::format("block protection covers {:#x} to {:#x} ({}); change those bits first", blocks.start,
                       blocks.end() - 1, bits);
}

Range Protection::lock_unit(LockStore store, std::uint64_t address) const {
    const auto& locks = part_.locks_in(store);
    if (!locks) {
        return {};
    }
    const Range small_sectors = parameter_area(part_, registers_);
    if (small_sectors.contains(address)) {
        return block_around(address, part_.parameter_sectors.size);
    }
    const Range sector = block_around(address, locks->unit);
    if (sector.overlaps(small_sectors)) {
        return {small_sectors.start == 0 ? small_sectors.end() : sector.start,
                sector.size - small_sectors.size % sector.size};
    }
    const bool at_an_end = sector.start == 0 || sector.end() == part_.size;
    return at_an_end && locks->end_unit != 0 ? block_around(address, locks->end_unit) : sector;
}

std::uint8_t Protection::lock_at(LockStore store, std::uint64_t address) const {
    if (store == LockStore::volatile_bits) {
        return volatile_locks_[address / granule_];
    }
    return stored_locks_ && stored_locks_->at(address) ? lock_bit : 0;
}

void Protection::set_locks(LockStore store, Range range, std::uint8_t bits) {
    if (store == LockStore::non_volatile_bits && stored_locks_) {
        stored_locks_->assign(range, (bits & lock_bit) != 0);
        return;
    }
    for (std::uint64_t index = range.start / granule_; index < range.end() / granule_; ++index) {
        locked_granules_ -= volatile_locks_[index] & lock_bit;
        locked_granules_ += bits & lock_bit;
        volatile_locks_[index] = bits;
    }
    const std::uint64_t extent = locked_granules_ == volatile_locks_.size() ? all_locked : some_locked;
    registers_.set(Role::locked_sectors, locked_granules_ == 0 ? none_locked : extent);
}

void Protection::reset(ResetKind kind) {
    const auto& locks = part_.locks_in(LockStore::volatile_bits);
    if (locks && kind >= locks->reloaded_by) {
        set_locks(LockStore::volatile_bits, {0, part_.size}, locks->locked_at_reset ? lock_bit : 0);
    }
}

}  // namespace flashvp::spi
