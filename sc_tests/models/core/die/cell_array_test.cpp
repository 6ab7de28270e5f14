#include "core/die/die.h"
#include "core/die/operation_timer.h"
#include "support/recorder.h"

#include <gtest/gtest.h>

#include <bitset>
#include <set>

namespace flashvp::test {
namespace {

constexpr std::size_t sector_bytes = 4096;

class Cells : public testing::Test {
protected:
    static std::unique_ptr<Die> make_die(const FlashOptions& options = {}) {
        return std::make_unique<Die>(Part::load("at25dq321"), options);
    }
    static std::size_t ones_in(const Die& die, std::size_t address, std::size_t count) {
        std::size_t ones = 0;
        for (std::size_t i = 0; i < count; ++i) {
            ones += std::bitset<8>(die.cells.data()[address + i]).count();
        }
        return ones;
    }
    static std::string after_cut_program(std::uint64_t seed) {
        FlashOptions options;
        options.seed = seed;
        const auto die = make_die(options);
        die->cells.program_partly(0, std::vector<std::uint8_t>(16).data(), 16, 0.5);
        return {die->cells.data(), die->cells.data() + 16};
    }

    const std::vector<std::uint8_t> zeros = std::vector<std::uint8_t>(3 * sector_bytes);
};

TEST_F(Cells, ACutProgramClearsItsShareOfBitsButNeverNoneOrAll) {
    for (const auto& [progress, ones] : {std::pair{0.0, 128U}, {1e-9, 127U}, {0.25, 96U}, {0.999999, 1U}}) {
        const auto die = make_die();
        die->cells.program_partly(16, zeros.data(), 16, progress);
        EXPECT_EQ(ones_in(*die, 16, 16), ones) << progress;
        EXPECT_EQ(ones_in(*die, 0, 16) + ones_in(*die, 32, 16), 256U);
    }
}

TEST_F(Cells, TheSeedChoosesTheBits) {
    EXPECT_EQ(after_cut_program(1), after_cut_program(1));
    EXPECT_NE(after_cut_program(1), after_cut_program(2));
}

TEST_F(Cells, AnEraseZeroesFromTheTopAndThenLiftsBits) {
    const auto die = make_die();
    die->cells.erase_partly(sector_bytes, sector_bytes, 0.01);
    EXPECT_EQ(ones_in(*die, sector_bytes, sector_bytes / 2), 4 * sector_bytes);
    EXPECT_EQ(ones_in(*die, 2 * sector_bytes - 16, 16), 0U);

    std::size_t earlier = 0;
    for (const double progress : {0.5, 0.7, 0.9, 0.9999}) {
        die->cells.program(0, zeros.data(), zeros.size());
        die->cells.erase_partly(sector_bytes, sector_bytes, progress);
        const std::size_t ones = ones_in(*die, sector_bytes, sector_bytes);
        EXPECT_GT(ones, earlier);
        EXPECT_LT(ones, 8 * sector_bytes);
        EXPECT_EQ(ones_in(*die, 0, zeros.size()), ones);
        earlier = ones;
    }
}

TEST_F(Cells, HalfProgrammedBitsWaverUntilProgrammedAgain) {
    FlashOptions options;
    options.unstable_bits = true;
    const auto die = make_die(options);
    die->cells.program_partly(0, zeros.data(), 16, 0.5);
    std::set<std::vector<std::uint8_t>> seen;
    for (int i = 0; i < 10; ++i) {
        std::vector<std::uint8_t> bytes(16);
        die->cells.read(0, bytes.data(), bytes.size());
        seen.insert(bytes);
    }
    EXPECT_GT(seen.size(), 1U);
    die->cells.program(0, zeros.data(), 16);
    EXPECT_TRUE(die->cells.stable());
}

TEST_F(Cells, WearIsReportedBeyondTheRatedCycles) {
    FlashOptions options;
    options.initial_wear = 99'999;
    options.fail_when_worn = true;
    const auto die = make_die(options);
    Recorder recorder;
    die->reporter.set_observer(&recorder);
    EXPECT_TRUE(die->count_erase(0, sector_bytes, sector_bytes));
    EXPECT_TRUE(recorder.violations.empty());
    EXPECT_FALSE(die->count_erase(0, 0, 16 * sector_bytes));
    ASSERT_EQ(recorder.rules(), std::vector<std::string>{"worn-out"});
    EXPECT_EQ(recorder.violations[0].address, sector_bytes);
    EXPECT_EQ(die->erase_count(0), 100'000U);
}

TEST(OperationTimer, KeepsTheRemainingTimeUnlessItIsStarved) {
    OperationTimer timer(0, 1000);
    EXPECT_TRUE(timer.request_suspend(200, 50, 100));
    EXPECT_EQ(timer.next_change(), 250U);
    timer.take_suspend();
    EXPECT_DOUBLE_EQ(timer.progress(5000), 0.25);

    timer.resume(5000);
    EXPECT_FALSE(timer.request_suspend(5099, 50, 100));
    timer.take_suspend();
    timer.resume(6000);
    EXPECT_EQ(timer.next_change(), 6750U);
}

}  // namespace
}  // namespace flashvp::test
