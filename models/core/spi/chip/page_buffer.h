#pragma once

#include "core/spi/description/description.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace flashvp::spi {

/// The bytes that the host sends after a command's address.
class PageBuffer {
public:
    /// For a program: loading starts at `offset` and wraps, and later bytes replace earlier ones.
    void open_page(std::size_t size, std::size_t offset) {
        open(size, offset, true);
        std::memset(bytes_.data(), 0xff, size);
    }
    /// For any other command: the first bytes are kept, and the rest only counted.
    void open_arguments() { open(max_arguments, 0, false); }

    void put(const std::uint8_t* bytes, std::size_t count) {
        if (count == 1 && wraps_) {
            bytes_[(offset_ + count_++) & (size_ - 1)] = *bytes;
            return;
        }
        while (count != 0 && (wraps_ || count_ < size_)) {
            const std::size_t at = (offset_ + count_) & (size_ - 1);
            const std::size_t run = std::min(count, size_ - at);
            std::memcpy(&bytes_[at], bytes, run);
            bytes += run;
            count -= run;
            count_ += run;
        }
        count_ += count;
    }

    std::uint8_t operator[](std::size_t index) const { return bytes_[index]; }
    const std::uint8_t* data() const { return bytes_.data(); }
    std::size_t size() const { return size_; }
    std::size_t offset() const { return offset_; }
    std::uint64_t count() const { return count_; }
    bool wrapped() const { return offset_ + count_ > size_; }
    /// The part of the page that holds all that was loaded.
    Range loaded() const { return wrapped() ? Range{0, size_} : Range{offset_, count_}; }

    static constexpr std::size_t max_arguments = 64;

private:
    void open(std::size_t size, std::size_t offset, bool wraps) {
        size_ = size;
        offset_ = offset;
        wraps_ = wraps;
        count_ = 0;
    }

    std::size_t size_ = max_arguments;
    std::size_t offset_ = 0;
    std::uint64_t count_ = 0;
    bool wraps_ = false;
    std::array<std::uint8_t, max_page_size> bytes_{};
};

}  // namespace flashvp::spi
