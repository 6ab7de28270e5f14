#include "models/tlm/bench.h"

namespace flashvp::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(FlashModule, FinishesAnOperationThoughNobodyAsks) {
    ParallelBench parallel;
    SpiBench serial;
    const std::uint8_t* parallel_cells = parallel.flash.core().cells();
    const std::uint8_t* serial_cells = serial.flash.core().cells();
    simulate([&] {
        start_sector_erase(parallel.host, 0);
        serial.driver.command({0x06});
        serial.driver.command({0x20, 0, 0, 0});
    });
    EXPECT_EQ(parallel_cells[5], 0xff);
    EXPECT_EQ(serial_cells[5], 0xff);
    for (const Recorder* recorder : {&parallel.recorder, &serial.recorder}) {
        ASSERT_FALSE(recorder->operations.empty());
        EXPECT_EQ(recorder->operations.back().stage, OperationStage::finished);
    }
}

TEST(FlashModule, InstancesShareNothing) {
    ParallelBench first;
    ParallelBench other;
    simulate([&] {
        start_word_program(first.host, 0, 0xfffe);
        EXPECT_EQ(other.host.read(0), pattern_word(0));
        first.host.time += millisecond;
        EXPECT_EQ(first.host.read(0, 1), 0);
    });
    ASSERT_THAT(first.recorder.rules(), ElementsAre("not-erased"));
    EXPECT_EQ(first.recorder.violations[0].device, first.flash.name());
    EXPECT_THAT(other.recorder.rules(), IsEmpty());
}

TEST(FlashModule, ReportsThroughSystemCUntilItHasAnObserver) {
    using sc_core::sc_report_handler;
    ParallelBench bench;
    sc_report_handler::set_actions("flashvp/not-erased", sc_core::SC_CACHE_REPORT);
    simulate([&] {
        bench.flash.set_observer(nullptr);
        start_word_program(bench.host, 0, 0xfffe);
        bench.host.time += millisecond;
        bench.host.read(0);
        const sc_core::sc_report* report = sc_report_handler::get_cached_report();
        ASSERT_NE(report, nullptr);
        EXPECT_EQ(report->get_severity(), sc_core::SC_WARNING);
        EXPECT_THAT(report->get_msg(), testing::HasSubstr(bench.flash.name()));
    });
    EXPECT_THAT(bench.recorder.rules(), IsEmpty());
}

class TimeResolution : public testing::TestWithParam<sc_core::sc_time_unit> {};

INSTANTIATE_TEST_SUITE_P(, TimeResolution, testing::Values(sc_core::SC_FS, sc_core::SC_NS),
                         [](const auto& unit) { return unit.param == sc_core::SC_FS ? "fs" : "ns"; });

TEST_P(TimeResolution, ChangesNoResult) {
    sc_core::sc_set_time_resolution(1, GetParam());
    ParallelBench parallel;
    SpiBench serial;
    SpiBench paced("is25wp256d", {}, true);
    simulate([&] {
        EXPECT_EQ(parallel.host.read_time(0, 32), 315 * nanosecond);
        for (SpiBench* bench : {&serial, &paced}) {
            EXPECT_EQ(bench->window().read_time(0), 530 * cycle);
            EXPECT_THAT(bench->driver.command({0x9f, 0, 0, 0}), ElementsAre(0xff, 0x9d, 0x70, 0x19));
        }
    });
}

}  // namespace
}  // namespace flashvp::test
