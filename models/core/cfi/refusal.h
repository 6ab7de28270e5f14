#pragma once

#include "core/cfi/cfi_part.h"
#include "core/cfi/operation.h"
#include "core/cfi/status_bits.h"
#include "core/die/die.h"

namespace flashvp::cfi {

/// What becomes of a program or erase whose target is protected: a short busy time that changes nothing.
inline Operation refused(Operation operation, const CfiPart& part, const Die& die) {
    const bool erase = (operation.polling_bits & dq::erasing) != 0;
    operation.duration = die.duration(erase ? part.times.protected_erase : part.times.protected_program);
    operation.size = 0;
    operation.work = nullptr;
    operation.suspendable = false;
    operation.dq2_toggles_everywhere = erase || part.features.errors_toggle_dq2;
    operation.error_bits = sr::sector_locked;
    if (part.features.protection_sets_error_bit) {
        operation.error_bits |= erase ? sr::erase_failed : sr::program_failed;
    }
    return operation;
}

}  // namespace flashvp::cfi
