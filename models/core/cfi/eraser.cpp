#include "core/cfi/eraser.h"

#include "core/cfi/refusal.h"
#include "core/die/cell_checks.h"

#include <algorithm>

namespace flashvp::cfi {
namespace {

constexpr double erase_progress_at_failure = 0.75;

Operation erase_check(const char* name, Picoseconds duration, const CfiSector& sector) {
    Operation operation{OperationKind::check, name, duration, sector.address};
    operation.polling_bits = dq::erasing;
    operation.dq2_toggles_everywhere = true;
    return operation;
}

}  // namespace

Eraser::Eraser(const CfiPart& part, Die& die, const Protection& protection, const SecureSilicon& secure,
               EccPages& ecc)
    : part_(part),
      die_(die),
      protection_(protection),
      secure_(secure),
      ecc_(ecc),
      unfinished_(die.non_volatile("erase_unfinished", std::vector<std::uint8_t>(part.sectors.count(), 0))) {}

const char* Eraser::guard_of(const CfiSector& sector) const {
    return secure_.overlays(sector.address)
               ? "secure silicon lies over it and cannot be erased; leave that mode"
               : protection_.guard_of(sector.index);
}

Operation Eraser::erase_sector(const BusCycle& cycle) {
    targets_.clear();
    whole_chip_ = false;
    return add_sector(cycle);
}

Operation Eraser::add_sector(const BusCycle& cycle) {
    const CfiSector sector = part_.sectors.at(cycle.address);
    if (const char* guard = guard_of(sector)) {
        die_.reporter.violation(Rule::protected_area, cycle.time, sector.address,
                                "erase of protected sector {}. It keeps its data: {}", sector.index, guard);
    } else if (!hides(sector.address)) {
        const auto above = [&sector](const Target& target) { return target.sector.index > sector.index; };
        targets_.insert(std::find_if(targets_.begin(), targets_.end(), above), {sector});
    }

    Picoseconds duration = 0;
    for (const Target& target : targets_) {
        duration += die_.duration(target.sector.erase_time);
    }
    Operation operation = operation_for_targets("a sector erase", duration);
    if (targets_.empty()) {
        // The busy time of a refused erase counts from the command, so it includes the window.
        operation.duration -= std::min(operation.duration, part_.times.erase_window);
    }
    return operation;
}

Operation Eraser::erase_chip(const BusCycle& cycle) {
    targets_.clear();
    whole_chip_ = true;
    std::uint64_t skipped_bytes = 0;
    for (std::uint64_t address = 0; address < part_.sectors.size();) {
        const CfiSector sector = part_.sectors.at(address);
        address += sector.size;
        const char* guard = guard_of(sector);
        if (guard == nullptr) {
            targets_.push_back({sector});
            continue;
        }
        if (skipped_bytes == 0) {
            die_.reporter.violation(Rule::protected_area, cycle.time, sector.address,
                                    "chip erase with protected sectors, which keep their data. The first is "
                                    "sector {}: {}",
                                    sector.index, guard);
        }
        skipped_bytes += sector.size;
    }
    const Picoseconds whole = die_.duration(part_.times.chip_erase);
    return operation_for_targets("a chip erase", whole - whole / part_.sectors.size() * skipped_bytes);
}

Operation Eraser::operation_for_targets(const char* name, Picoseconds duration) {
    Operation operation{OperationKind::erase, name, duration};
    operation.polling_bits = dq::erasing;
    if (targets_.empty()) {
        return refused(operation, part_, die_);
    }
    operation.address = targets_.front().sector.address;
    operation.size = targets_.back().sector.address + targets_.back().sector.size - operation.address;
    operation.work = this;
    operation.suspendable = !whole_chip_;
    operation.dq2_toggles_everywhere = whole_chip_;
    return operation;
}

Operation Eraser::blank_check(const BusCycle& cycle) const {
    const CfiSector sector = part_.sectors.at(cycle.address);
    Operation operation = erase_check("a blank check", die_.duration(part_.times.blank_check), sector);
    if (!is_blank(die_.cells.data() + sector.address, sector.size)) {
        operation.error_bits = sr::erase_failed;
        operation.halts = true;
    }
    return operation;
}

Operation Eraser::evaluate_erase(const BusCycle& cycle) const {
    const CfiSector sector = part_.sectors.at(cycle.address);
    Operation operation =
        erase_check("an erase evaluation", die_.duration(part_.times.evaluate_erase), sector);
    operation.error_bits = unfinished_[sector.index] != 0 ? sr::erase_failed : 0;
    return operation;
}

void Eraser::begin(Picoseconds now) {
    for (Target& target : targets_) {
        const bool worn_out = !die_.count_erase(now, target.sector.address, target.sector.size);
        target.fails = die_.take_fault(Fault::erase, target.sector.address, target.sector.size) || worn_out;
    }
}

bool Eraser::finish() {
    for (const Target& target : targets_) {
        complete(target);
    }
    return std::none_of(targets_.begin(), targets_.end(), [](const Target& target) { return target.fails; });
}

void Eraser::interrupt(double progress) {
    double sectors_done = progress * static_cast<double>(targets_.size());
    for (auto target = targets_.begin(); target != targets_.end() && sectors_done > 0; ++target) {
        if (sectors_done >= 1) {
            complete(*target);
        } else {
            leave_partly_erased(target->sector, sectors_done);
        }
        sectors_done -= 1;
    }
}

void Eraser::complete(const Target& target) {
    const CfiSector& sector = target.sector;
    if (target.fails) {
        leave_partly_erased(sector, erase_progress_at_failure);
        return;
    }
    die_.cells.erase(sector.address, sector.size);
    ecc_.erase(sector.address, sector.size);
    if (unfinished_[sector.index] != 0) {
        unfinished_.set(sector.index, 0);
    }
}

void Eraser::leave_partly_erased(const CfiSector& sector, double progress) {
    unfinished_.set(sector.index, 1);
    die_.cells.erase_partly(sector.address, sector.size, progress);
}

bool Eraser::hides(std::uint64_t address) const {
    return std::any_of(targets_.begin(), targets_.end(),
                       [address](const Target& target) { return target.sector.contains(address); });
}

}  // namespace flashvp::cfi
