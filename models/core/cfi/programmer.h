#pragma once

#include "core/cfi/bus_cycle.h"
#include "core/cfi/cell_program.h"
#include "core/cfi/ecc_pages.h"
#include "core/cfi/protection.h"
#include "core/cfi/secure_silicon.h"
#include "core/cfi/write_buffer.h"

namespace flashvp::cfi {

/// Word and write-buffer programs of the array and of secure silicon: their rules and their times.
class Programmer {
public:
    Programmer(const CfiPart& part, Die& die, const Protection& protection, SecureSilicon& secure,
               EccPages& ecc)
        : part_(part), die_(die), protection_(protection), secure_(secure), ecc_(ecc) {}

    /// The operation that programs this payload; `cycle` is the command's last. One at a time.
    Operation prepare(const BusCycle& cycle, const Payload& payload);

private:
    bool check_unprotected(const BusCycle& cycle, std::uint64_t address) const;
    void check_erased(const BusCycle& cycle, const Payload& payload, const std::uint8_t* cells) const;
    void check_ecc(const BusCycle& cycle, const Payload& payload, const CellArray& cells,
                   std::uint64_t offset, EccPages& ecc) const;
    void hide_while_suspended(std::uint64_t address);
    Picoseconds duration(const Payload& payload) const;

    const CfiPart& part_;
    Die& die_;
    const Protection& protection_;
    SecureSilicon& secure_;
    EccPages& ecc_;
    CellProgram work_;
};

}  // namespace flashvp::cfi
