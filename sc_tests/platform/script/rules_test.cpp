// For every rule, a host that breaks it and a host that differs only in keeping it.

#include <flashvp/core/violation.h>

#include "support/process.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <stdexcept>

namespace flashvp::test {
namespace {

using testing::HasSubstr;

struct RuleCase {
    std::vector<std::string> part_and_options;
    std::string text;  // has one "?", for either of these:
    std::string right;
    std::string wrong;
};

std::vector<std::string> all_rule_names() {
    std::vector<std::string> names;
    try {
        for (;;) {
            names.emplace_back(rule_name(static_cast<Rule>(names.size())));
        }
    } catch (const std::out_of_range&) {
        return names;
    }
}

std::map<std::string, RuleCase> script_cases() {
    const std::string unlock = "write 555 aa;write 2aa 55;";
    const std::string erase = unlock + "write 555 80;" + unlock + "write 0 30;";
    const std::string suspend = "write 0 b0;wait ready;";
    const std::string buffer = unlock + "write 0 25;write 0 0;";
    const std::string confirm = ";write 0 29;wait ready;";
    return {
        {"write-not-enabled", {{"at25bcm512b"}, "spi ?;spi 02 000000 00", "06", "04"}},
        {"page-wrap", {{"at25bcm512b"}, "spi 06;spi 02 0000fe 00*?", "2", "3"}},
        {"page-overrun", {{"at25bcm512b"}, "spi 06;spi 02 000000 00*?", "256", "257"}},
        {"malformed-command", {{"at25bcm512b"}, "spi 06;spi 02 000000 00 clocks ?", "8", "7"}},
        {"not-erased",
         {{"at25bcm512b"}, "spi 06;spi 02 000000 0f;wait ready;spi 06;spi 02 000000 ?", "07", "17"}},
        {"protected", {{"at25dq321"}, "spi 06;spi 39 000000;spi 06;spi 02 ? 00", "00ffff", "010000"}},
        {"busy", {{"at25bcm512b"}, "spi 06;spi 20 000000;wait ?;spi 03 000000 read 1", "ready", "1ms"}},
        {"quad-not-enabled",
         {{"s25fl128s"}, "spi 06;spi 01 00 ?;wait ready;spi 6b 000000 dummy 8 x4 read 1", "02", "00"}},
        {"wrong-lanes", {{"at25dq321"}, "spi 3b 000000 dummy 8 ? read 2", "x2", "x1"}},
        {"dummy-clocks", {{"at25dq321"}, "spi 0b 000000 dummy ? read 2", "8", "6"}},
        {"clock-too-fast", {{"s25fl128s"}, "clock ?;spi 03 000000 read 1", "50MHz", "51MHz"}},
        {"unknown-command", {{"at25bcm512b"}, "spi ? 000000 dummy 8 read 1", "0b", "6b"}},
        {"buffer-abort", {{"s29gl128s"}, buffer + "write ? 1234" + confirm, "ffff", "10000"}},
        {"suspended-access",
         {{"s29gl128s"}, erase + "wait 1ms;" + suspend + unlock + "write 555 a0;write ? 0", "10000", "ffff"}},
        {"suspend-starved",
         {{"s29gl512t"}, erase + "wait 1ms;" + suspend + "write 0 30;wait ?;" + suspend, "100us", "50us"}},
        {"ecc-disabled",
         {{"s29gl128s"}, buffer + "write 0 1234" + confirm + buffer + "write ? 1234" + confirm, "10", "f"}},
        {"worn-out", {{"s29gl128s", "--initial-wear", "99999"}, erase + "wait ready;?wait ready", "", erase}},
        {"pin-timing", {{"s25fl128s", "--level", "pins"}, "clock ?;spi 05 read 1", "50MHz", "500MHz"}},
        {"bus-contention", {{"at25dq321", "--level", "pins"}, "spi 3b 000000 dummy 8 x2 ?", "read 1", "00"}},
    };
}

// Reads a word through the cache, programs it, and reads it again.
RuleCase stale_cache_case() {
    return {{},
            "li s0, 0x40000000; li s1, 0x10050000; lhu t0, 0(s0);"
            ".macro put word, data; li t0, \\data; li t1, 0x40000000 + 2 * \\word; sh t0, 0(t1); .endm;"
            "put 0x555, 0xaa; put 0x2aa, 0x55; put 0x555, 0xa0; put 0, 0x1234;"
            "li t0, 100000; 1: addi t0, t0, -1; bnez t0, 1b;"
            "?; lhu t0, 0(s0);"
            "li t0, 0x5555; li t1, 0x100000; sw t0, 0(t1); 1: j 1b;",
            "sw zero, 0(s1)",
            "nop"};
}

Outcome run_firmware(const std::string& source) {
    const TempDir dir;
    const Outcome built =
        run({"riscv64-unknown-elf-gcc", "-march=rv64imac", "-mabi=lp64", "-nostdlib",
             "-Wl,-Ttext=0x80000000,-e0x80000000", dir.write("host.s", source), "-o", dir.path("host.elf")});
    EXPECT_EQ(built.status, 0) << built.err;
    return run_flashvp({"run", source_path("vp_configs/default.toml"), "--firmware", dir.path("host.elf"),
                        "--set", "xip_cache.enabled=true", "--set", "xip_cache.flash=cfi_flash"});
}

Outcome run_case(const RuleCase& example, const std::string& choice) {
    std::string text = example.text;
    text.replace(text.find('?'), 1, choice);
    std::replace(text.begin(), text.end(), ';', '\n');
    if (example.part_and_options.empty()) {
        return run_firmware(text);
    }
    std::vector<std::string> arguments = {"script", "-", "--part"};
    arguments.insert(arguments.end(), example.part_and_options.begin(), example.part_and_options.end());
    return run_flashvp(arguments, text);
}

class EveryRule : public testing::TestWithParam<std::string> {};

TEST_P(EveryRule, FiresOnMisuseAndNotOnRightUse) {
    std::map<std::string, RuleCase> cases = script_cases();
    cases["stale-cache"] = stale_cache_case();
    ASSERT_EQ(cases.count(GetParam()), 1) << "add a case for this rule";
    const RuleCase& example = cases[GetParam()];

    const Outcome wrong = run_case(example, example.wrong);
    EXPECT_EQ(wrong.status, 0) << wrong.err;
    EXPECT_THAT(wrong.err, HasSubstr("[" + GetParam() + "]"));
    const Outcome right = run_case(example, example.right);
    EXPECT_EQ(right.status, 0) << right.err;
    EXPECT_THAT(right.err, testing::Not(HasSubstr("warning")));

    EXPECT_THAT(contents_of(source_path("docs/rules.md")), HasSubstr("| `" + GetParam() + "` |"));
}

INSTANTIATE_TEST_SUITE_P(Rules, EveryRule, testing::ValuesIn(all_rule_names()),
                         [](const testing::TestParamInfo<std::string>& rule) {
                             std::string name = rule.param;
                             std::replace(name.begin(), name.end(), '-', '_');
                             return name;
                         });

}  // namespace
}  // namespace flashvp::test
