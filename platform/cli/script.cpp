#include <flashvp/core/error.h>

#include "cli/command.h"
#include "cli/flash_arguments.h"
#include "core/text/units.h"
#include "core/text/words.h"
#include "image/flash_contents.h"
#include "log/log.h"
#include "log/output.h"
#include "script/core_level.h"
#include "script/run_script.h"

namespace flashvp {
namespace {

// An ELF or hex image may use the addresses of the default board.
constexpr std::uint64_t default_spi_window = 0x2000'0000;
constexpr std::uint64_t default_cfi_window = 0x4000'0000;

class ScriptCommand final : public Command {
public:
    CommandHelp help() const override {
        return {"script",
                "Drive one flash from a bus script, with no CPU",
                {"echo 'spi 9f read 3' | flashvp script - --part at25dq321",
                 "flashvp script test.flash --part s29gl512t --x8 --image flash.bin --strict",
                 "flashvp script test.flash --part s25fl512s --level pins --vcd wires.vcd"}};
    }

    void declare(Arguments& arguments) override {
        arguments.positional("FILE", path_, "The script, or - for standard input");
        arguments.option("--part", "PART", part_, "A name from 'flashvp parts', or a part file").required();
        arguments.choice("--level", level_, {{"core", core_level}}, "How the flash is driven (default: tlm)");
        arguments.flag("--x8", x8_, "Use a parallel part with BYTE# low");
        arguments.option("--speed", "OPTION", options_.speed,
                         "A parallel part's speed option (default: the fastest)");
        arguments.option("--image", "FILE", options_.image, "The array; a missing file is created, erased");
        arguments.flag("--copy-on-write", options_.copy_on_write, "Read the image, and never change it");
        declare_chip_state(arguments);
        flash_arguments_.declare(arguments);
    }

    ExitStatus run() override {
        const ScriptSubject subject{Part::load(part_), x8_ ? DataWidth::x8 : DataWidth::x16};
        const bool serial = subject.part.interface() == Interface::spi;
        if (x8_ && serial) {
            throw Error(
                fmt::format("--x8 is for parallel parts, and {} is an SPI part", subject.part.name()));
        }
        flash_arguments_.apply_to(options_);
        const FlashContents contents(options_, subject.part,
                                     serial ? default_spi_window : default_cfi_window);
        const bool writes_image = !options_.image.empty() && !options_.copy_on_write;
        ScriptReader script(path_, subject,
                            writes_image ? ScriptReader::Streams::copy_and_check_first
                                         : ScriptReader::Streams::check_while_running);

        ViolationLog violations(flash_arguments_.policy);
        Interpreter interpreter(subject, level_(), options_, violations, write_output);
        contents.load_into(interpreter.level().flash());
        const std::optional<std::string> failure = run_script(script, interpreter, violations);

        flush_output();
        violations.print_summary();
        if (violations.strict_failure()) {
            return ExitStatus::violation;
        }
        if (failure) {
            log::write(log::Level::error, *failure);
            return ExitStatus::failure;
        }
        return ExitStatus::success;
    }

private:
    void declare_chip_state(Arguments& arguments) {
        const auto set_register = [this](const std::string& text) {
            const std::vector<std::string_view> sides = split(text, '=');
            if (sides.size() != 2) {
                throw Error(quoted_text(text) + " is not NAME=VALUE, such as sr1=0x1c");
            }
            options_.registers[lower_case(trim(sides[0]))] = parse_hex(trim(sides[1]));
        };
        arguments.option("--register", "NAME=HEX", set_register, "The value that a register is shipped with")
            .repeatable();
        arguments.integer("--initial-wear", options_.initial_wear, "Erase cycles that every sector has had",
                          0, std::numeric_limits<std::uint32_t>::max());
        arguments.flag("--fail-when-worn", options_.fail_when_worn, "Erases fail beyond the rated cycles");
        arguments.flag("--unstable-bits", options_.unstable_bits,
                       "Half-programmed bits may read differently each time");
    }

    std::string path_;
    std::string part_;
    LevelFactory (*level_)() = core_level;
    bool x8_ = false;
    FlashOptions options_;
    FlashArguments flash_arguments_;
};

}  // namespace

std::unique_ptr<Command> make_script_command() {
    return std::make_unique<ScriptCommand>();
}

}  // namespace flashvp
