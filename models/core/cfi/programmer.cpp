#include "core/cfi/programmer.h"

#include "core/cfi/refusal.h"
#include "core/die/cell_checks.h"

#include <algorithm>
#include <numeric>

namespace flashvp::cfi {

Operation Programmer::prepare(const BusCycle& cycle, const Payload& payload) {
    Operation operation{OperationKind::program, payload.buffered ? "a buffer program" : "a program",
                        duration(payload), payload.address};
    operation.polling_bits = dq::programming(payload.last_value);
    if (!check_unprotected(cycle, payload.address)) {
        return refused(operation, part_, die_);
    }

    const bool secure = secure_.overlays(payload.address);
    CellArray& cells = secure ? secure_.cells : die_.cells;
    const std::uint64_t offset = secure ? secure_.offset_of(payload.address) : payload.address;
    check_erased(cycle, payload, cells.data() + offset);
    check_ecc(cycle, payload, cells, offset, secure ? secure_.ecc : ecc_);

    work_.set_up(cells, offset, payload.bytes, payload.size);
    if (die_.take_fault(Fault::program, payload.address, payload.size)) {
        work_.make_fail();
    }
    hide_while_suspended(payload.address);
    operation.size = secure ? 0 : payload.size;
    operation.work = &work_;
    operation.suspendable = true;
    return operation;
}

bool Programmer::check_unprotected(const BusCycle& cycle, std::uint64_t address) const {
    if (secure_.overlays(address)) {
        if (secure_.locked(address)) {
            die_.reporter.violation(
                Rule::protected_area, cycle.time, address,
                "program of a locked secure silicon region. Nothing was written. The lock "
                "register has closed this region for good; use one that is still open");
        }
        return !secure_.locked(address);
    }
    const std::uint32_t sector = part_.sectors.at(address).index;
    const char* guard = protection_.guard_of(sector);
    if (guard != nullptr) {
        die_.reporter.violation(Rule::protected_area, cycle.time, address,
                                "program of protected sector {}. Nothing was written: {}", sector, guard);
    }
    return guard == nullptr;
}

void Programmer::check_erased(const BusCycle& cycle, const Payload& payload,
                              const std::uint8_t* cells) const {
    if (!has_rising_bit(cells, payload.bytes, payload.size)) {
        return;
    }
    for (std::size_t at = 0; at + cycle.bytes <= payload.size; at += cycle.bytes) {
        const std::uint16_t value = cycle.value_at(payload.bytes + at);
        const std::uint16_t old = cycle.value_at(cells + at);
        if ((value & ~old) != 0 && value != cycle.all_ones()) {
            die_.reporter.violation(
                Rule::not_erased, cycle.time, payload.address + at,
                "program of {0:0{3}X}h over {1:0{3}X}h needs a 0 to become 1. The part shows "
                "no error and stores {2:0{3}X}h. Erase the sector first",
                value, old, value & old, 2 * cycle.bytes);
            return;
        }
    }
}

void Programmer::check_ecc(const BusCycle& cycle, const Payload& payload, const CellArray& cells,
                           std::uint64_t offset, EccPages& ecc) const {
    if (part_.ecc_page == 0) {
        return;
    }
    bool reported = false;
    for (std::size_t at = 0; at < payload.size; ++at) {
        if (payload.loaded[at] == 0) {
            continue;
        }
        const std::uint64_t page = (payload.address + at) & ~std::uint64_t{part_.ecc_page - 1};
        if (ecc.program(cells, offset + at, payload.buffered) && payload.buffered && !reported) {
            reported = true;
            die_.reporter.violation(
                Rule::ecc_disabled, cycle.time, page,
                "buffer program of an ECC page that was already programmed. The data are "
                "written, but the page has no error correction until its sector is erased. "
                "Write each aligned {} bytes once, in one command",
                part_.ecc_page);
        }
        at = page + part_.ecc_page - 1 - payload.address;
    }
}

void Programmer::hide_while_suspended(std::uint64_t address) {
    const std::uint64_t size =
        part_.features.program_suspend_hides_sector ? part_.sectors.at(address).size : part_.write_buffer;
    work_.hide_while_suspended(address & ~(size - 1), size);
}

/// Between the payload sizes that the part lists, the time is interpolated.
Picoseconds Programmer::duration(const Payload& payload) const {
    if (!payload.buffered) {
        return die_.duration(part_.times.word_program);
    }
    const std::vector<CfiBufferTime>& points = part_.times.buffer_program;
    const std::uint32_t bytes = std::accumulate(payload.loaded, payload.loaded + payload.size, 0U);
    const auto above = std::find_if(points.begin(), points.end() - 1,
                                    [bytes](const CfiBufferTime& point) { return point.bytes >= bytes; });
    if (above == points.begin() || above->bytes <= bytes) {
        return die_.duration(above->time);
    }
    const CfiBufferTime& below = above[-1];
    const auto between = [&](Picoseconds BusyTime::*corner) {
        return (below.time.*corner * (above->bytes - bytes) + above->time.*corner * (bytes - below.bytes)) /
               (above->bytes - below.bytes);
    };
    return die_.duration({between(&BusyTime::typical), between(&BusyTime::maximum)});
}

}  // namespace flashvp::cfi
