#include "models/tlm/bench.h"

#include <array>

namespace flashvp::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr std::uint32_t quad_io_read = 0x00eb2867;

/// The three ways in which the window can serve a read.
enum class Path { direct, wires, paced };
constexpr std::array path_names{"direct", "wires", "paced"};

class QspiWindow : public testing::TestWithParam<Path>, public SpiBench {
protected:
    QspiWindow() : SpiBench("is25wp256d", {}, GetParam() == Path::paced) {
        recorder.traffic = GetParam() == Path::wires;
        qspi.set_observer(&recorder);
    }

    Picoseconds cycles_to_read(std::uint64_t address) {
        const Picoseconds start = host.time;
        EXPECT_EQ(window().read(address), pattern_word(address));
        return (host.time - start) / cycle;
    }

    void reformat(std::uint32_t ffmt) {
        set(reg::fctrl, 0);
        set(reg::ffmt, ffmt);
        set(reg::fctrl, 1);
        host.time += 200 * cycle;
    }
};

INSTANTIATE_TEST_SUITE_P(, QspiWindow, testing::Values(Path::direct, Path::wires, Path::paced),
                         [](const auto& path) {
                             return path_names.at(static_cast<std::size_t>(path.param));
                         });

// The figures are those of SiFive's RTL, simulated in Icarus Verilog.
TEST_P(QspiWindow, ReadsTakeTheCyclesOfTheRtl) {
    struct Row {
        std::uint32_t ffmt, divider;
        Picoseconds cold, jump, next;
    };
    const Row rows[] = {
        {0x00030007, 0, 164, 168, 84},  {0x00030007, 3, 530, 546, 264}, {0x000b0087, 0, 181, 185, 84},
        {0x000b0087, 3, 592, 608, 264}, {0x003b1087, 0, 149, 153, 52},  {0x003b1087, 3, 464, 480, 136},
        {0x00bb1447, 0, 117, 121, 52},  {0x00bb1447, 3, 336, 352, 136}, {0x006b2087, 0, 133, 137, 36},
        {0x006b2087, 3, 400, 416, 72},  {quad_io_read, 0, 93, 97, 36},  {quad_io_read, 3, 240, 256, 72}};
    simulate([&] {
        enable_quad();
        for (const Row& row : rows) {
            SCOPED_TRACE(testing::Message() << std::hex << row.ffmt << ' ' << row.divider);
            set(reg::sckdiv, row.divider);
            reformat(row.ffmt);
            EXPECT_EQ(cycles_to_read(0x100), row.cold);
            EXPECT_EQ(cycles_to_read(0x104), row.next);
            EXPECT_EQ(cycles_to_read(0x2345), row.jump);
            EXPECT_EQ(cycles_to_read(0x2345), row.jump);
            host.time += 200 * cycle;
            EXPECT_EQ(cycles_to_read(0x2349), row.next);
            host.time += 200 * cycle;
            EXPECT_EQ(cycles_to_read(0x40), row.jump);
            EXPECT_EQ(host.payload.is_dmi_allowed(), GetParam() == Path::direct);
        }
    });
    EXPECT_THAT(recorder.rules(), IsEmpty());
}

TEST_P(QspiWindow, ASlowClockMakesTheTimeDependOnThePauseBefore) {
    simulate([&] {
        set(reg::sckdiv, 9);
        const Picoseconds cold = 20 + (4 * 160 + 2) + 3 * 160 + 160 - 10 + 6;
        EXPECT_EQ(cycles_to_read(0), cold);
        EXPECT_EQ(cycles_to_read(4), 640);
        EXPECT_EQ(cycles_to_read(0x80), cold + 40 + 4);
        host.time += 200 * cycle;
        EXPECT_EQ(cycles_to_read(0x84), 640 - 4);
    });
}

TEST_P(QspiWindow, AnOpenReadOutlivesAChangeOfFormat) {
    simulate([&] {
        cycles_to_read(0);
        cycles_to_read(0x200);
        set(reg::ffmt, 0x000b0087);
        set(reg::sckdiv, 0);
        set(reg::csmode, reg::hold);
        EXPECT_EQ(cycles_to_read(0x204), 264);
        EXPECT_EQ(cycles_to_read(0x300), 181 + 8 + 4 + 1) << "the new clock begins halfway through intercs";
        set(reg::ffmt, 0x000b1087);
        EXPECT_NE(window().read(0x304), pattern_word(0x304)) << "the part still sends on one lane";
    });
}

TEST_P(QspiWindow, ThreeAddressBytesRepeatEvery16MiB) {
    simulate([&] {
        cycles_to_read(0);
        EXPECT_EQ(window().read(0x100'0010), pattern_word(0x10));
        EXPECT_EQ(cycles_to_read(0x20), 546);
    });
}

TEST_P(QspiWindow, ReadsZeroWhileOffAndRefusesWrites) {
    simulate([&] {
        Bytes data(4);
        window().prepare(tlm::TLM_WRITE_COMMAND, 0, data);
        host.send();
        EXPECT_EQ(host.payload.get_response_status(), tlm::TLM_COMMAND_ERROR_RESPONSE);
        cycles_to_read(0);
        set(reg::fctrl, 0);
        EXPECT_EQ(window().read_time(4), cycle);
        EXPECT_EQ(window().read(4), 0);
    });
}

TEST_P(QspiWindow, CodeFetchedDuringAnEraseIsNotArrayData) {
    simulate([&] {
        cycles_to_read(0);
        driver.command({0x06});
        driver.command({0x20, 0x00, 0x10, 0x00});
        host.hints.instruction_fetch = true;
        EXPECT_EQ(window().read(4), 0xffff'ffff);
        EXPECT_THAT(recorder.rules(), ElementsAre("busy"));
        driver.wait_while_busy();
        EXPECT_EQ(window().read(4), pattern_word(4));
        EXPECT_EQ(window().read(0x1000), 0xffff'ffff);
    });
}

TEST_P(QspiWindow, FourByteModeSurvivesAResetOfTheController) {
    simulate([&] {
        const auto break_boot = [&] {
            driver.command({0xb7});
            host.sync();
            qspi.reset();
            // The first data clocks, with DQ0 high, complete the address 000000FFh.
            EXPECT_EQ(window().read(0), pattern_word(0xff) << 8 | 0xff);
        };
        break_boot();
        driver.command({0x66});
        driver.command({0x99});
        host.time += millisecond;
        cycles_to_read(0);

        break_boot();
        host.sync();
        qspi.reset();
        host.time = flash.power_cycle();
        cycles_to_read(0);
    });
}

TEST_P(QspiWindow, ContinuousReadSurvivesAResetOfTheControllerUntilAFrameOfOnes) {
    constexpr std::uint32_t stay = 0xa500'0000;
    simulate([&] {
        enable_quad();
        reformat(stay | quad_io_read);
        EXPECT_EQ(cycles_to_read(0), 240);
        set(reg::ffmt, stay | (quad_io_read & ~1U));
        EXPECT_EQ(cycles_to_read(0x100), 256 - 64);
        EXPECT_EQ(cycles_to_read(0x200), 256 - 64);
        EXPECT_THAT(recorder.rules(), IsEmpty());

        host.sync();
        qspi.reset();
        EXPECT_NE(window().read(0), pattern_word(0)) << "03h is taken for an address";
        driver.command({0xff, 0xff});
        cycles_to_read(0);
    });
}

TEST(QspiBoot, TheBoardChoosesTheReadAndMayStartInContinuousRead) {
    QspiConfig config;
    config.sck_divider = 0;
    config.boot_read = {0xbb, 1, 3, 2, 4, 0xa5, 2};
    config.continuous_read = true;
    SpiBench bench("is25wp256d", config);
    simulate([&] {
        EXPECT_EQ(bench.get(reg::ffmt), 0xa5bb1447);
        EXPECT_EQ(bench.window().read_time(0), 117 * cycle);
        EXPECT_EQ(bench.get(reg::ffmt), 0xa5bb1446);
        EXPECT_EQ(bench.window().read_time(0x100), (121 - 19) * cycle);
        EXPECT_EQ(bench.window().read(0x200), pattern_word(0x200));
        EXPECT_TRUE(bench.host.payload.is_dmi_allowed());
    });
    EXPECT_THAT(bench.recorder.rules(), IsEmpty());
}

}  // namespace
}  // namespace flashvp::test
