#pragma once

#include <flashvp/tlm/ports.h>

#include "tlm/bus/access.h"

#include <cstring>

namespace flashvp {

/// Reads that need no decoder, because the flash would return its cells and do nothing else. They are served
/// here by transport and offered by DMI, from one ReadTiming, so both ways take the same time.
class DirectReads {
public:
    DirectReads(BusSocket& socket, bool allow_dmi) : socket_(socket), allow_dmi_(allow_dmi) {}

    void begin(const std::uint8_t* cells, std::uint64_t size, const ReadTiming& timing);
    /// Invalidates the pointer if one is out.
    void end();

    bool active() const { return size_ != 0; }
    bool covers(const Access& access) const { return access.offset + access.bytes <= size_; }
    ReadTiming& timing() { return timing_; }

    void read(Access& access) {
        const std::uint8_t* from = cells_ + access.offset;
        // Fixed sizes are copied inline.
        switch (access.bytes) {
        case 2: std::memcpy(access.data, from, 2); break;
        case 4: std::memcpy(access.data, from, 4); break;
        case 8: std::memcpy(access.data, from, 8); break;
        default: std::memcpy(access.data, from, access.bytes);
        }
        access.time += timing_.read(access.offset, access.bytes);
        offer(access);
    }

    /// Tells the initiator whether to ask for a pointer.
    void offer(Access& access) const { access.payload.set_dmi_allowed(allow_dmi_ && active()); }
    /// Answers get_direct_mem_ptr for a target of `target_size` bytes.
    bool grant(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi, std::uint64_t target_size);

private:
    BusSocket& socket_;
    bool allow_dmi_;
    bool granted_ = false;
    const std::uint8_t* cells_ = nullptr;
    std::uint64_t size_ = 0;
    ReadTiming timing_;
};

}  // namespace flashvp
