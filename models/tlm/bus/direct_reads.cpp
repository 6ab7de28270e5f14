#include "tlm/bus/direct_reads.h"

#include <flashvp/tlm/time_scale.h>

#include <algorithm>
#include <utility>

namespace flashvp {
namespace {

/// Plain DMI has one latency for all reads. This is the mean for 32-bit words read in order.
Picoseconds mean_word_time(const ReadTiming& timing) {
    constexpr std::uint64_t word_bytes = 4;
    const Picoseconds cycles = (word_bytes >> timing.unit_shift) * timing.per_unit;
    if (timing.page_shift == 0) {
        return cycles;
    }
    return cycles +
           (timing.keeps_open ? (timing.per_miss * word_bytes) >> timing.page_shift : timing.per_miss);
}

}  // namespace

void DirectReads::begin(const std::uint8_t* cells, std::uint64_t size, const ReadTiming& timing) {
    cells_ = cells;
    size_ = size;
    timing_ = timing;
}

void DirectReads::end() {
    const std::uint64_t size = std::exchange(size_, 0);
    if (std::exchange(granted_, false) && socket_.size() != 0) {
        socket_->invalidate_direct_mem_ptr(0, size - 1);
    }
}

bool DirectReads::grant(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi, std::uint64_t target_size) {
    dmi.init();
    if (!allow_dmi_ || payload.is_write() || payload.get_address() >= size_) {
        dmi.set_start_address(payload.get_address() >= size_ ? size_ : 0);
        dmi.set_end_address(std::max<std::uint64_t>(target_size - 1, payload.get_address()));
        dmi.set_granted_access(payload.is_write() ? tlm::tlm_dmi::DMI_ACCESS_WRITE
                                                  : tlm::tlm_dmi::DMI_ACCESS_READ_WRITE);
        return false;
    }
    granted_ = true;
    dmi.set_dmi_ptr(const_cast<std::uint8_t*>(cells_));
    dmi.set_end_address(size_ - 1);
    dmi.allow_read();
    dmi.set_read_latency(TimeScale().to_sc_time(mean_word_time(timing_)));
    if (auto* timed = payload.get_extension<TimedDmi>()) {
        timed->timing = &timing_;
        timed->start_offset = 0;
    }
    return true;
}

}  // namespace flashvp
