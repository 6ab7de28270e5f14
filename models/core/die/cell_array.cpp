#include "core/die/cell_array.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <vector>

namespace flashvp {
namespace {

/// The share of an erase that goes to pre-programming. No datasheet gives it.
constexpr double preprogram_share = 0.4;

/// That share of `total`, but neither none nor all of it once the work has begun.
std::size_t some_of(std::size_t total, double share) {
    const auto rounded = static_cast<std::size_t>(std::lround(share * static_cast<double>(total)));
    return total < 2 ? rounded : std::clamp<std::size_t>(rounded, 1, total - 1);
}

}  // namespace

CellArray::CellArray(PersistentBytes& bytes, std::uint64_t seed, bool unstable_bits)
    : bytes_(bytes), random_(seed), unstable_bits_(unstable_bits) {}

void CellArray::read(std::uint64_t address, std::uint8_t* out, std::size_t count) {
    std::memcpy(out, data() + address, count);
    for (auto weak = weak_bits_.lower_bound(address);
         weak != weak_bits_.end() && weak->first < address + count; ++weak) {
        out[weak->first - address] ^= weak->second & random_();
    }
}

void CellArray::program(std::uint64_t address, const std::uint8_t* values, std::size_t count) {
    std::array<std::uint8_t, 1024> programmed;
    for (std::size_t done = 0; done < count; done += programmed.size()) {
        const std::size_t length = std::min(programmed.size(), count - done);
        const std::uint8_t* old = data() + address + done;
        for (std::size_t i = 0; i < length; ++i) {
            programmed[i] = old[i] & values[done + i];
        }
        bytes_.write(address + done, programmed.data(), length);
    }
    for (auto weak = weak_bits_.lower_bound(address);
         weak != weak_bits_.end() && weak->first < address + count;) {
        weak->second &= values[weak->first - address];
        weak = weak->second == 0 ? weak_bits_.erase(weak) : std::next(weak);
    }
}

void CellArray::erase(std::uint64_t address, std::size_t count) {
    bytes_.fill(address, count, 0xff);
    forget_weak_bits(address, count);
}

void CellArray::overwrite(std::uint64_t address, const std::uint8_t* values, std::size_t count) {
    bytes_.write(address, values, count);
    forget_weak_bits(address, count);
}

void CellArray::program_partly(std::uint64_t address, const std::uint8_t* values, std::size_t count,
                               double progress) {
    if (progress <= 0) {
        return;
    }
    // The bits to be cleared, in the order in which they would have flipped. std::shuffle is not the same in
    // every standard library.
    std::vector<std::size_t> bits;
    for (std::size_t bit = 0; bit < count * 8; ++bit) {
        if (((data()[address + bit / 8] & ~values[bit / 8]) >> bit % 8 & 1) != 0) {
            bits.push_back(bit);
            std::swap(bits.back(), bits[random_() % bits.size()]);
        }
    }
    const std::size_t flipped = progress >= 1 ? bits.size() : some_of(bits.size(), progress);
    std::vector<std::uint8_t> reached(count, 0xff);
    for (std::size_t i = 0; i < flipped; ++i) {
        reached[bits[i] / 8] &= ~(1U << bits[i] % 8);
    }
    program(address, reached.data(), count);

    // Those that were about to flip are near the threshold.
    const std::size_t weak_end = unstable_bits_ ? std::min(flipped + bits.size() / 8 + 1, bits.size()) : 0;
    for (std::size_t i = flipped; i < weak_end; ++i) {
        weak_bits_[address + bits[i] / 8] |= 1U << bits[i] % 8;
    }
}

void CellArray::erase_partly(std::uint64_t address, std::size_t count, double progress) {
    if (progress <= 0) {
        return;
    }
    if (progress >= 1) {
        erase(address, count);
    } else if (progress < preprogram_share) {
        // Whole words, so that a 16-bit part shows no half-zeroed one.
        const std::size_t zeroed = 2 * some_of(count / 2, progress / preprogram_share);
        bytes_.fill(address + count - zeroed, zeroed, 0);
        forget_weak_bits(address + count - zeroed, zeroed);
    } else {
        const double lifted = (progress - preprogram_share) / (1 - preprogram_share);
        std::vector<std::uint8_t> cells(std::min<std::size_t>(count, 64 << 10));
        for (std::size_t done = 0; done < count; done += cells.size()) {
            fill_with_random_bits(cells, lifted);
            overwrite(address + done, cells.data(), std::min(cells.size(), count - done));
        }
    }
}

void CellArray::forget_weak_bits(std::uint64_t address, std::size_t count) {
    weak_bits_.erase(weak_bits_.lower_bound(address), weak_bits_.lower_bound(address + count));
}

void CellArray::fill_with_random_bits(std::vector<std::uint8_t>& cells, double share) {
    // Going up the binary digits of the share, OR for a 1 and AND for a 0 give each bit that chance.
    constexpr unsigned digits = 8;
    const std::size_t fraction = some_of(1U << digits, share);
    for (std::size_t at = 0; at < cells.size(); at += sizeof(std::uint64_t)) {
        std::uint64_t bits = 0;
        for (unsigned digit = 0; digit < digits; ++digit) {
            bits = (fraction >> digit & 1) != 0 ? bits | random_() : bits & random_();
        }
        std::memcpy(&cells[at], &bits, std::min(sizeof bits, cells.size() - at));
    }
}

}  // namespace flashvp
