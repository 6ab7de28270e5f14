#include <flashvp/tlm/report_observer.h>
#include <flashvp/tlm/xip_cache.h>

#include "tlm/bus/register_bytes.h"
#include "tlm/cache/cached_reads.h"

namespace flashvp {

/// The register block. Accesses to it take no time.
class XipCache::Impl final : public BusTarget<Impl> {
public:
    /// `lines` comes ready made, so that a bad geometry throws before a socket has spawned its process.
    Impl(XipCache& module, const XipCacheConfig& config, CacheLines lines)
        : BusTarget(module.registers, block_size, nullptr),
          reporter_(config.name.empty() ? module.name() : config.name),
          cache_(module, config, std::move(lines), reporter_) {
        set_observer(nullptr);
    }

    void set_observer(Observer* observer) {
        reporter_.set_observer(observer != nullptr ? observer : &reports_);
    }

    void reset() {
        cache_.flush();
        cache_.enabled = true;
        cache_.hits = 0;
        cache_.misses = 0;
    }

    tlm::tlm_response_status serve(Access& access) {
        for_each_register(access.offset, access.data, access.bytes, [&](const RegisterBytes& bytes) {
            if (access.write) {
                write(bytes);
            } else {
                bytes.answer(read(bytes.offset));
            }
        });
        return tlm::TLM_OK_RESPONSE;
    }

    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override {
        const std::uint32_t length = payload.is_read() ? debug_length(payload, size()) : 0;
        for_each_register(payload.get_address(), payload.get_data_ptr(), length,
                          [&](const RegisterBytes& bytes) { bytes.answer(read(bytes.offset)); });
        return length;
    }

private:
    static constexpr std::uint64_t block_size = 0x1000;

    std::uint32_t read(std::uint64_t offset) const {
        switch (offset) {
        case enable_register: return cache_.enabled ? 1 : 0;
        case hits_register: return cache_.hits;
        case misses_register: return cache_.misses;
        default: return 0;
        }
    }

    void write(const RegisterBytes& bytes) {
        if (bytes.offset == flush_register) {
            cache_.flush();
        } else if (bytes.offset == enable_register && bytes.first == 0) {
            cache_.enabled = (bytes.written() & 1U) != 0;
        } else if (bytes.offset == hits_register) {
            cache_.hits = 0;
        } else if (bytes.offset == misses_register) {
            cache_.misses = 0;
        }
    }

    ReportObserver reports_;
    Reporter reporter_;
    CachedReads cache_;
};

XipCache::XipCache(const sc_core::sc_module_name& name, const XipCacheConfig& config)
    : sc_module(name), impl_(std::make_unique<Impl>(*this, config, CacheLines(config))) {}

XipCache::~XipCache() = default;

void XipCache::set_observer(Observer* observer) {
    impl_->set_observer(observer);
}

void XipCache::reset() {
    impl_->reset();
}

}  // namespace flashvp
