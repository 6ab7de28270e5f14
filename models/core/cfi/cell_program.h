#pragma once

#include "core/cfi/operation.h"
#include "core/die/cell_array.h"

#include <cstdint>
#include <vector>

namespace flashvp::cfi {

/// The clearing of bits in the array, in secure silicon or in a non-volatile register.
class CellProgram final : public CellWork {
public:
    void set_up(CellArray& cells, std::uint64_t offset, const std::uint8_t* values, std::size_t count) {
        cells_ = &cells;
        offset_ = offset;
        values_.assign(values, values + count);
        fails_ = false;
    }
    void make_fail() { fails_ = true; }
    void hide_while_suspended(std::uint64_t address, std::uint64_t size) {
        hidden_address_ = address;
        hidden_size_ = size;
    }

    bool finish() override {
        if (fails_) {
            interrupt(progress_at_failure);
        } else {
            cells_->program(offset_, values_.data(), values_.size());
        }
        return !fails_;
    }
    void interrupt(double progress) override {
        cells_->program_partly(offset_, values_.data(), values_.size(), progress);
    }
    bool hides(std::uint64_t address) const override { return address - hidden_address_ < hidden_size_; }

private:
    static constexpr double progress_at_failure = 0.5;

    CellArray* cells_ = nullptr;
    std::uint64_t offset_ = 0;
    std::vector<std::uint8_t> values_;
    bool fails_ = false;
    std::uint64_t hidden_address_ = 0;
    std::uint64_t hidden_size_ = 0;
};

}  // namespace flashvp::cfi
