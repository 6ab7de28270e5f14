#include "support/files.h"
#include "support/process.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <csignal>

namespace flashvp::test {
namespace {

TEST(KilledProgram, LeavesEveryOperationThatItReportedAsFinished) {
    constexpr std::size_t bytes = 200'000;
    // BP0 is non-volatile, and protects only the top of the array.
    std::string script = "spi 06\nspi 01 04\nwait ready\n";
    for (std::size_t address = 0; address < bytes; ++address) {
        script += fmt::format("spi 06\nspi 02 {:06x} 5a\nwait ready\nspi 05 read 1\n", address);
    }
    const TempDir dir;
    const std::string image = dir.path("flash.bin");
    Process program({flashvp_program(), "script", dir.write("fill.flash", script), "--part", "w25q128jv",
                     "--image", image});
    program.wait_for_text("04\n");
    program.signal(SIGKILL);
    const Outcome killed = program.wait();

    const std::size_t finished = std::count(killed.out.begin(), killed.out.end(), '\n');
    const std::string cells = contents_of(image);
    const std::size_t stored = cells.find_first_not_of('\x5a');
    EXPECT_GE(stored, finished);
    EXPECT_EQ(cells.find_first_not_of('\xff', stored), std::string::npos);
    const Outcome again = run_flashvp({"script", "-", "--part", "w25q128jv", "--image", image},
                                      "spi 05 read 1\nspi 03 000000 read 1\n");
    EXPECT_EQ(again.out, "04\n5a\n") << again.err;
}

}  // namespace
}  // namespace flashvp::test
