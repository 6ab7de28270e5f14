#include <flashvp/tlm/parallel_flash.h>

#include "core/die/die.h"
#include "tlm/alarm.h"
#include "tlm/bus/array_backdoor.h"
#include "tlm/bus/bus_target.h"
#include "tlm/bus/direct_reads.h"
#include "tlm/held_in_reset.h"

namespace flashvp {
namespace {

ReadTiming array_read_timing(const CfiBusTiming& part, const ParallelBusConfig& config) {
    ReadTiming timing;
    timing.unit_shift = config.width == DataWidth::x16 ? 1 : 0;
    timing.page_shift = 1;
    while ((1U << timing.page_shift) < part.page_bytes) {
        ++timing.page_shift;
    }
    timing.per_unit = config.page_mode ? part.page_access : part.random_access;
    timing.per_miss = part.random_access - timing.per_unit;
    timing.keeps_open = config.keep_selected;
    return timing;
}

}  // namespace

class ParallelFlash::Impl final : public BusTarget<Impl> {
public:
    Impl(ParallelFlash& module, std::unique_ptr<CfiNor> nor, const ParallelBusConfig& config)
        : BusTarget(module.bus, nor->part().size(), &nor->die().reporter),
          direct_(module.bus, config.allow_dmi),
          module_(module),
          nor_(std::move(nor)),
          reporter_(nor_->die().reporter),
          config_(config),
          bus_timing_(nor_->timing()),
          timing_(array_read_timing(nor_->timing(), config)),
          change_("follow_part", [this] { follow_part(); }) {}

    CfiNor& up_to_date_core() {
        direct_.end();
        nor_->deselect();
        const Picoseconds now = scale().now();
        nor_->advance(now);
        next_change_ = nor_->next_change();
        expect_change(now);
        next_change_ = 0;  // The caller may reset the part.
        return *nor_;
    }

    void deselect() {
        direct_.timing().open = ReadTiming::closed;
        nor_->deselect();
    }

    tlm::tlm_response_status serve(Access& access) {
        if (direct_.active() && !access.write) {
            direct_.read(access);
        } else {
            serve_by_cycles(access);
        }
        return tlm::TLM_OK_RESPONSE;
    }

    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override {
        try_direct_reads(scale().now());
        return direct_.grant(payload, dmi, size());
    }

    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override {
        if (payload.is_write()) {
            // An initiator may have decoded the old bytes. The page stays as it is.
            const ReadTiming timing = direct_.timing();
            if (direct_.active()) {
                direct_.end();
                direct_.begin(nor_->cells(), size(), timing);
            }
        }
        nor_->advance(scale().now());
        return debug_array(*nor_, payload);
    }

private:
    bool try_direct_reads(Picoseconds now) {
        if (!direct_.active() && !reporter_.wants_traffic() && nor_->die().probe == nullptr &&
            !module_.held_in_reset()) {
            nor_->advance(now);
            if (nor_->reads_array()) {
                direct_.begin(nor_->cells(), size(), timing_);
            }
        }
        return direct_.active();
    }

    [[gnu::noinline]] void serve_by_cycles(Access& access) {
        if (module_.held_in_reset()) {
            ignore_cycles(access);
            return;
        }
        const std::uint64_t violations = reporter_.violation_count();
        AccessHints* hints = nullptr;
        if (access.write) {
            write_cycles(access);
            hints = next_change_ != never ? access.hints() : nullptr;
        } else {
            hints = access.hints();
            read_cycles(access, hints != nullptr && hints->instruction_fetch);
        }
        if (!config_.keep_selected) {
            nor_->deselect();
        }
        if (hints != nullptr && next_change_ != never && reporter_.violation_count() == violations) {
            hints->operation_until = next_change_;
        }
    }

    /// True if the device cycle that carries this byte of the access carries the next one too.
    bool starts_word(const Access& access, std::uint32_t done) const {
        return config_.width == DataWidth::x16 && (access.offset + done) % 2 == 0 && done + 1 < access.bytes;
    }
    /// Where a lone byte lies on the data lines.
    unsigned lane_shift(std::uint64_t offset) const { return 8 * (offset & timing_.unit_shift); }

    void read_cycles(Access& access, bool fetch) {
        access.hit = true;
        for (std::uint32_t done = 0; done < access.bytes;) {
            const std::uint64_t offset = access.offset + done;
            const bool still_busy = next_change_ != never && access.time < next_change_;
            if (!still_busy && read_rest_directly(access, done)) {
                return;
            }
            if (!config_.page_mode) {
                nor_->deselect();
            }
            const std::uint64_t address = offset >> timing_.unit_shift;
            const CfiRead read = fetch ? nor_->fetch(access.time, address) : nor_->read(access.time, address);
            if (starts_word(access, done)) {
                access.data[done++] = static_cast<std::uint8_t>(read.data);
                access.data[done++] = static_cast<std::uint8_t>(read.data >> 8);
            } else {
                access.data[done++] = static_cast<std::uint8_t>(read.data >> lane_shift(offset));
            }
            access.hit = access.hit && read.duration < bus_timing_.random_access;
            access.time += read.duration;
            if (!still_busy) {
                next_change_ = nor_->next_change();
            }
        }
    }

    [[gnu::noinline]] bool read_rest_directly(Access& access, std::uint32_t done) {
        if (!try_direct_reads(access.time)) {
            return false;
        }
        Access rest{access.payload, access.offset + done, access.data + done, access.bytes - done,
                    false,          access.time};
        direct_.read(rest);
        access.time = rest.time;
        next_change_ = never;
        return true;
    }

    void write_cycles(Access& access) {
        if (access.bytes == 1 && !config_.byte_writes && config_.width == DataWidth::x16) {
            return reporter_.not_modelled(access.time, "a byte write on a 16-bit bus, which is dropped");
        }
        if (direct_.active()) {
            direct_.end();
        }
        for (std::uint32_t done = 0; done < access.bytes;) {
            const std::uint64_t offset = access.offset + done;
            unsigned word = access.data[done];
            if (starts_word(access, done++)) {
                word |= unsigned{access.data[done++]} << 8;
            } else if (config_.width == DataWidth::x16) {
                word = offset % 2 == 0 ? word | 0xff00U : word << 8 | 0xffU;
            }
            access.time +=
                nor_->write(access.time, offset >> timing_.unit_shift, static_cast<std::uint16_t>(word));
        }
        last_write_ = access.time;
        next_change_ = nor_->next_change();
        expect_change(access.time);
    }

    [[gnu::noinline]] void ignore_cycles(Access& access) {
        report_access_in_reset(reporter_, access.time, access.offset);
        for (std::uint32_t done = 0; done < access.bytes; done += starts_word(access, done) ? 2 : 1) {
            access.time += access.write ? bus_timing_.write_cycle : bus_timing_.random_access;
        }
        if (!access.write) {
            std::fill_n(access.data, access.bytes, 0xff);
        }
    }

    /// After something that may start an operation at `time`.
    void expect_change(Picoseconds time) { change_.ring_by(module_.ready.size() != 0 ? time : next_change_); }

    /// Drives RY/BY#. The image and the observer get a finished operation even if the host never asks again.
    void follow_part() {
        const Picoseconds now = scale().now();
        // The part has already taken a write from an initiator that runs ahead of the kernel.
        if (now < last_write_) {
            change_.ring_by(last_write_);
            return;
        }
        const bool is_ready = nor_->ready(now);
        if (module_.ready.size() != 0) {
            module_.ready->write(is_ready);
        }
        change_.ring_by(nor_->next_change());
    }

    DirectReads direct_;
    ParallelFlash& module_;
    std::unique_ptr<CfiNor> nor_;
    const Reporter& reporter_;
    ParallelBusConfig config_;
    CfiBusTiming bus_timing_;
    ReadTiming timing_;
    Picoseconds next_change_ = never;  ///< The part's, as of the last cycle.
    Picoseconds last_write_ = 0;
    Alarm change_;
};

ParallelFlash::ParallelFlash(const sc_core::sc_module_name& name, const Part& part,
                             const FlashOptions& options, const ParallelBusConfig& config)
    : FlashModule(name),
      impl_(std::make_unique<Impl>(*this, std::make_unique<CfiNor>(part, named(options), config.width),
                                   config)) {
    set_observer(nullptr);
}

ParallelFlash::~ParallelFlash() = default;

CfiNor& ParallelFlash::core() {
    return impl_->up_to_date_core();
}

void ParallelFlash::deselect() {
    impl_->deselect();
}

}  // namespace flashvp
