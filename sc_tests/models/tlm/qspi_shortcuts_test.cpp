// Frames held back, direct reads and hints: none may change what the host sees.

#include "models/tlm/bench.h"

#include <array>
#include <random>

namespace flashvp::test {
namespace {

using testing::ElementsAre;

TEST(QspiBusy, EveryAccessTellsWhenTheOperationEndsUnlessItBreaksARule) {
    SpiBench bench;
    simulate([&] {
        bench.set(reg::fctrl, 0);
        bench.driver.command({0x06});
        EXPECT_EQ(bench.host.hints.operation_until, 0);
        bench.driver.command({0x20, 0, 0, 0});
        ASSERT_FALSE(bench.recorder.operations.empty());
        const Picoseconds end = bench.recorder.operations[0].end;
        EXPECT_EQ(bench.host.hints.operation_until, end);
        EXPECT_EQ(bench.driver.command({0x05, 0}).back() & 1, 1);
        EXPECT_EQ(bench.host.hints.operation_until, end);

        bench.set(reg::txdata, 0x06);
        bench.host.time += 10 * microsecond;
        bench.get(reg::rxdata);
        EXPECT_THAT(bench.recorder.rules(), ElementsAre("busy"));
        EXPECT_EQ(bench.host.hints.operation_until, 0);

        bench.host.hints.instruction_fetch = true;
        EXPECT_EQ(bench.window().read(0), 0);
        EXPECT_THAT(bench.recorder.rules(), ElementsAre("busy", "busy")) << "a fetch with the window off";

        bench.host.time = end;
        bench.get(reg::ip);
        EXPECT_EQ(bench.host.hints.operation_until, 0);
    });
}

TEST(QspiBusy, FramesStillHeldBackReachTheFlashBeforeAPowerCut) {
    SpiBench bench;
    simulate([&] {
        bench.set(reg::fctrl, 0);
        bench.driver.command({0x06});
        bench.set(reg::txdata, 0xc7);
        bench.host.time += 100 * microsecond;
        bench.host.sync();
        bench.flash.power_cycle();
    });
    ASSERT_EQ(bench.recorder.operations.size(), 2);
    EXPECT_EQ(bench.recorder.operations[1].stage, OperationStage::interrupted);
    EXPECT_GT(bench.recorder.operations[1].time - bench.recorder.operations[0].time, 98 * microsecond);
}

TEST(QspiDmi, IsGrantedOnlyWhileSafeAndKeepsTheTimesOfTransport) {
    SpiBench bench;
    simulate([&] {
        Host& host = bench.host;
        tlm::tlm_dmi dmi;
        TimedDmi timed;
        EXPECT_FALSE(bench.window().request_dmi(dmi, timed)) << "a cold read has a time of its own";
        host.read(0);
        EXPECT_FALSE(host.request_dmi(dmi, timed, tlm::TLM_WRITE_COMMAND));
        ASSERT_TRUE(host.request_dmi(dmi, timed));
        EXPECT_FALSE(dmi.is_write_allowed());
        EXPECT_EQ(dmi.get_end_address(), 0xff'ffff);
        EXPECT_EQ(dmi.get_dmi_ptr()[0x123], pattern(0x123));
        EXPECT_EQ(dmi.get_read_latency(), sc_core::sc_time(2640, sc_core::SC_NS));
        EXPECT_EQ(timed.timing->read(4, 4), 264 * cycle);
        EXPECT_EQ(timed.timing->read(0x500, 4), 546 * cycle);
        EXPECT_EQ(host.read_time(0x504), 264 * cycle);

        bench.set(reg::txmark, 1);
        EXPECT_EQ(host.invalidations, 0);
        const std::function<void()> changes[] = {
            [&] { bench.set(reg::sckdiv, 2); },
            [&] { bench.driver.command({0x04}); },
            [&] { bench.qspi.reset(); },
            [&] { host.time = bench.flash.power_cycle(); },
            [&] { bench.flash.core(); },
            [&] {
                Bytes byte{1};
                EXPECT_EQ(bench.window().debug(tlm::TLM_WRITE_COMMAND, 0x8000, byte), 1);
            }};
        for (const auto& change : changes) {
            bench.window().read(0);
            ASSERT_TRUE(host.request_dmi(dmi, timed));
            host.sync();
            host.invalidations = 0;
            change();
            EXPECT_EQ(host.invalidations, 1);
        }
        EXPECT_EQ(bench.window().read(0x8000, 1), 1);
    });
}

TEST(QspiDebug, ReadsTheArrayWithoutTouchingTheWires) {
    SpiBench bench;
    simulate([&] {
        bench.window().read(0);
        Bytes data(2);
        EXPECT_EQ(bench.host.debug(tlm::TLM_READ_COMMAND, 0x777, data), 2);
        EXPECT_THAT(data, ElementsAre(pattern(0x777), pattern(0x778)));
        EXPECT_EQ(bench.host.debug(tlm::TLM_READ_COMMAND, (32 << 20) - 1, data), 1);
        EXPECT_EQ(bench.host.read_time(4), 264 * cycle);
    });
}

/// Random use, right and wrong. Returns every value read and the time after every access.
std::vector<std::uint64_t> exercise(SpiBench& bench) {
    std::mt19937 random(7);
    const auto pick = [&](const std::vector<std::uint32_t>& values) {
        return values[random() % values.size()];
    };
    std::vector<std::uint64_t> seen;
    std::uint64_t address = 0;
    bench.enable_quad();
    for (int step = 0; step < 6000; ++step) {
        switch (random() % 16) {
        case 0: bench.set(reg::fctrl, pick({0, 1, 1})); break;
        case 1: bench.set(reg::csmode, pick({0, 2, 2, 3})); break;
        case 2: bench.set(reg::sckdiv, pick({0, 1, 3, 7})); break;
        case 3: bench.set(reg::ffmt, pick({0x00030007, 0x000b0087, 0x003b1087, 0x00eb2867})); break;
        case 4: bench.set(reg::fmt, pick({0x80000, 0x80000, 0x80008, 0x80002, 0x30000})); break;
        case 5: bench.set(pick({reg::delay0, reg::delay1}), pick({0, 1, 1, 0x20003})); break;
        case 6: bench.set(reg::txmark, random() % 4); break;
        case 7:
        case 8: bench.set(reg::txdata, pick({0x03, 0x05, 0x9f, 0x00, 0x00})); break;
        case 9:
        case 10: seen.push_back(bench.get(pick({reg::rxdata, reg::ip, reg::txdata}))); break;
        case 11: bench.host.time += random() % 200 * cycle; break;
        case 12: address = random() % 0x3000; [[fallthrough]];
        default:
            const std::size_t size = pick({1, 2, 4});
            seen.push_back(bench.window().read(address, size));
            address += size;
        }
        seen.push_back(bench.host.time);
    }
    return seen;
}

TEST(QspiPaths, AgreeWithEachOtherWhateverTheQuantum) {
    SpiBench stepwise("is25wp256d", {}, true);
    SpiBench far_ahead;
    SpiBench in_step;
    in_step.host.quantum = 0;
    SpiBench direct;
    std::array<std::vector<std::uint64_t>, 4> seen;
    simulate({[&] { seen[0] = exercise(stepwise); }, [&] { seen[1] = exercise(far_ahead); },
              [&] { seen[2] = exercise(in_step); },
              [&] {
                  tlm::tlm_dmi dmi;
                  TimedDmi timed;
                  direct.registers().request_dmi(dmi, timed);
                  direct.direct = timed.registers;
                  seen[3] = exercise(direct);
              }});
    EXPECT_NE(direct.direct, nullptr);
    for (const auto& lazy : {seen[1], seen[2], seen[3]}) {
        const auto [wanted, found] = std::mismatch(seen[0].begin(), seen[0].end(), lazy.begin());
        EXPECT_TRUE(wanted == seen[0].end())
            << "at " << wanted - seen[0].begin() << ": " << *wanted << ' ' << *found;
    }
}

}  // namespace
}  // namespace flashvp::test
