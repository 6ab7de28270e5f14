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
          timing_(array_read_timing(nor_->timing(), config)),
          change_("follow_part", [this] { follow_part(); }) {}

    CfiNor& up_to_date_core() {
        direct_.end();
        nor_->deselect();
        const Picoseconds now = scale().now();
        nor_->advance(now);
        expect_change(now);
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
    /// The bytes of one device cycle that an access covers.
    struct Cycle {
        std::uint64_t address;
        std::uint8_t* data;
        std::uint32_t first;
        std::uint32_t count;
    };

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
        const std::uint64_t violations = reporter_.violation_count();
        if (module_.held_in_reset()) {
            ignore_cycles(access);
        } else if (access.write) {
            write_cycles(access);
        } else {
            read_cycles(access);
        }
        if (!config_.keep_selected) {
            nor_->deselect();
        }
        const Picoseconds change = nor_->next_change();
        if (change != never && reporter_.violation_count() == violations) {
            if (AccessHints* hints = access.hints()) {
                hints->operation_until = change;
            }
        }
    }

    Cycle cycle_at(const Access& access, std::uint32_t done) const {
        const std::uint64_t offset = access.offset + done;
        const std::uint32_t unit = 1U << timing_.unit_shift;
        const auto first = static_cast<std::uint32_t>(offset & (unit - 1));
        return {offset >> timing_.unit_shift, access.data + done, first,
                std::min(unit - first, access.bytes - done)};
    }

    void read_cycles(Access& access) {
        const bool fetch = access.is_fetch();
        access.hit = true;
        for (std::uint32_t done = 0; done < access.bytes;) {
            if (try_direct_reads(access.time)) {
                Access rest{access.payload, access.offset + done, access.data + done, access.bytes - done,
                            false,          access.time};
                direct_.read(rest);
                access.time = rest.time;
                return;
            }
            const Cycle cycle = cycle_at(access, done);
            const CfiRead read = read_cycle(access.time, cycle.address, fetch);
            for (std::uint32_t i = 0; i < cycle.count; ++i) {
                cycle.data[i] = static_cast<std::uint8_t>(read.data >> (8 * (cycle.first + i)));
            }
            access.hit = access.hit && read.duration < nor_->timing().random_access;
            access.time += read.duration;
            done += cycle.count;
        }
    }

    CfiRead read_cycle(Picoseconds now, std::uint64_t address, bool fetch) {
        if (!config_.page_mode) {
            nor_->deselect();
        }
        return fetch ? nor_->fetch(now, address) : nor_->read(now, address);
    }

    void write_cycles(Access& access) {
        if (!config_.byte_writes && config_.width == DataWidth::x16 && access.bytes == 1) {
            return reporter_.not_modelled(access.time, "a byte write on a 16-bit bus, which is dropped");
        }
        direct_.end();
        for (std::uint32_t done = 0; done < access.bytes;) {
            const Cycle cycle = cycle_at(access, done);
            std::uint8_t lanes[2] = {0xff,
                                     config_.width == DataWidth::x16 ? std::uint8_t{0xff} : std::uint8_t{0}};
            std::copy_n(cycle.data, cycle.count, lanes + cycle.first);
            const auto word = static_cast<std::uint16_t>(lanes[0] | lanes[1] << 8);
            access.time += nor_->write(access.time, cycle.address, word);
            done += cycle.count;
        }
        last_write_ = access.time;
        expect_change(access.time);
    }

    void ignore_cycles(Access& access) {
        report_access_in_reset(reporter_, access.time, access.offset);
        for (std::uint32_t done = 0; done < access.bytes; done += cycle_at(access, done).count) {
            access.time += access.write ? nor_->timing().write_cycle : nor_->timing().random_access;
        }
        if (!access.write) {
            std::fill_n(access.data, access.bytes, 0xff);
        }
    }

    /// After something that may start an operation at `time`.
    void expect_change(Picoseconds time) {
        change_.ring_by(module_.ready.size() != 0 ? time : nor_->next_change());
    }

    /// Drives RY/BY#. The image and the observer get a finished operation even if the host never asks again.
    void follow_part() {
        const Picoseconds now = scale().now();
        // The part has already taken a write from an initiator that runs ahead of the kernel.
        if (now < last_write_) {
            expect_change(last_write_);
            return;
        }
        const bool ready = nor_->ready(now);
        if (module_.ready.size() != 0) {
            module_.ready->write(ready);
        }
        change_.ring_by(nor_->next_change());
    }

    DirectReads direct_;
    ParallelFlash& module_;
    std::unique_ptr<CfiNor> nor_;
    const Reporter& reporter_;
    ParallelBusConfig config_;
    ReadTiming timing_;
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
