#pragma once

#include "core/cfi/bus_cycle.h"
#include "core/cfi/ecc_pages.h"
#include "core/cfi/operation.h"
#include "core/cfi/protection.h"
#include "core/cfi/secure_silicon.h"

#include <vector>

namespace flashvp::cfi {

/// Sector and chip erases, which work through their sectors from the lowest up, and the two erase checks.
class Eraser final : private CellWork {
public:
    Eraser(const CfiPart& part, Die& die, const Protection& protection, const SecureSilicon& secure,
           EccPages& ecc);

    // Each returns the operation for the caller to start. There is one erase at a time.
    Operation erase_sector(const BusCycle& cycle);
    Operation add_sector(const BusCycle& cycle);
    Operation erase_chip(const BusCycle& cycle);
    Operation blank_check(const BusCycle& cycle) const;
    Operation evaluate_erase(const BusCycle& cycle) const;

private:
    struct Target {
        CfiSector sector;
        bool fails = false;
    };

    void begin(Picoseconds now) override;
    bool finish() override;
    void interrupt(double progress) override;
    bool hides(std::uint64_t address) const override;

    const char* guard_of(const CfiSector& sector) const;
    Operation operation_for_targets(const char* name, Picoseconds duration);
    void complete(const Target& target);
    void leave_partly_erased(const CfiSector& sector, double progress);

    const CfiPart& part_;
    Die& die_;
    const Protection& protection_;
    const SecureSilicon& secure_;
    EccPages& ecc_;
    PersistentBytes& unfinished_;  // for each sector, 1 if its last erase did not finish
    std::vector<Target> targets_;  // in address order; protected sectors are left out
    bool whole_chip_ = false;
};

}  // namespace flashvp::cfi
