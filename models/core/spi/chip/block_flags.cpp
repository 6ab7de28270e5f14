#include "core/spi/chip/block_flags.h"

#include "core/die/die.h"

#include <algorithm>
#include <vector>

namespace flashvp::spi {

BlockFlags::BlockFlags(Die& die, std::string_view name, std::uint64_t block_size)
    : block_size_(block_size),
      bits_(die.non_volatile(name, std::vector<std::uint8_t>((die.part.size() / block_size + 7) / 8))) {}

void BlockFlags::assign(Range range, bool set) {
    const std::uint64_t first = range.start / block_size_;
    const std::uint64_t last = (range.end() - 1) / block_size_;
    const std::uint8_t* old_bytes = bits_.data() + first / 8;
    std::vector<std::uint8_t> bytes(old_bytes, bits_.data() + last / 8 + 1);
    for (std::uint64_t block = first; block <= last; ++block) {
        std::uint8_t& byte = bytes[block / 8 - first / 8];
        byte = static_cast<std::uint8_t>(deposit_bits(byte, 1U << (block % 8), set ? 1 : 0));
    }
    if (!std::equal(bytes.begin(), bytes.end(), old_bytes)) {
        bits_.write(first / 8, bytes.data(), bytes.size());
    }
}

}  // namespace flashvp::spi
