#pragma once

#include <flashvp/core/time.h>

#include <cstdint>

namespace flashvp {

struct ReadTiming;

/// Memory that the CPU may reach through a pointer.
struct DmiRegion {
    std::uint64_t first = 0;
    std::uint64_t last = 0;
    std::uint8_t* data = nullptr;
    bool writable = false;
    bool probed = false;  ///< A CpuProbe must see each access.
    Picoseconds read_latency = 0;
    Picoseconds write_latency = 0;
    /// Of a flash: what a read takes on top of `read_latency`, and the offset of `first` to give it.
    ReadTiming* timing = nullptr;
    std::uint64_t timing_offset = 0;

    bool contains(std::uint64_t address, std::uint64_t bytes) const {
        return address >= first && address <= last && bytes - 1 <= last - address;
    }
    bool overlaps(std::uint64_t other_first, std::uint64_t other_last) const {
        return first <= other_last && other_first <= last;
    }
    std::uint8_t* pointer_to(std::uint64_t address) const { return data + (address - first); }
    std::uint64_t offset_of(std::uint64_t address) const { return timing_offset + (address - first); }
    bool reads_are_free() const { return read_latency == 0 && timing == nullptr; }
};

}  // namespace flashvp
