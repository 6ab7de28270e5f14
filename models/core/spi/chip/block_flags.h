#pragma once

#include "core/spi/description/description.h"
#include "core/storage/persistent_bytes.h"

#include <cstdint>
#include <string_view>

namespace flashvp {
struct Die;
}

namespace flashvp::spi {

/// One non-volatile flag for each block of the array; all are shipped clear.
class BlockFlags {
public:
    BlockFlags(Die& die, std::string_view name, std::uint64_t block_size);

    bool at(std::uint64_t address) const {
        const std::uint64_t block = address / block_size_;
        return (bits_[block / 8] >> (block % 8) & 1) != 0;
    }
    void assign(Range range, bool set);

private:
    std::uint64_t block_size_;
    PersistentBytes& bits_;
};

}  // namespace flashvp::spi
