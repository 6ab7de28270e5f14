#include <flashvp/core/error.h>
#include <flashvp/core/part.h>

#include "cli/command.h"
#include "core/part/part_data.h"
#include "core/text/units.h"
#include "log/log.h"
#include "log/output.h"
#include "sfdp/dump.h"
#include "sfdp/part_writer.h"

#include <fmt/core.h>

#include <algorithm>

namespace flashvp {
namespace {

const char* interface_name(const Part& part) {
    return part.interface() == Interface::spi ? "spi" : "parallel";
}

void print_table() {
    const auto print_row = [](std::string_view name, std::string_view interface, std::string_view size,
                              std::string_view description) {
        write_output(fmt::format("{:<19} {:<9} {:>8}  {}\n", name, interface, size, description));
    };
    print_row("NAME", "INTERFACE", "SIZE", "DESCRIPTION");
    for (const std::string& name : Part::builtin_names()) {
        const Part part = Part::load(name);
        print_row(part.name(), interface_name(part), format_size(part.size()), part.description());
    }
}

void print_list(std::string_view heading, const std::vector<std::string>& lines) {
    if (!lines.empty()) {
        write_output(fmt::format("\n{}:\n", heading));
    }
    for (const std::string& line : lines) {
        write_output(fmt::format("  {}\n", line));
    }
}

bool has_unconfirmed(const Setting& setting) {
    if (setting.is_list()) {
        const std::vector<const Setting*> items = setting.items();
        return setting.unconfirmed() || std::any_of(items.begin(), items.end(), [](const Setting* item) {
                   return has_unconfirmed(*item);
               });
    }
    return setting.unconfirmed() ||
           (setting.is_table() &&
            std::any_of(setting.entries().begin(), setting.entries().end(), has_unconfirmed));
}

void collect_figures(const Setting& setting, const std::string& key, bool unconfirmed,
                     std::vector<std::string>& lines) {
    unconfirmed = unconfirmed || setting.unconfirmed();
    if (!setting.is_table()) {
        const bool marked = unconfirmed || has_unconfirmed(setting);
        lines.push_back(fmt::format("{} = {}{}", key, setting.to_toml(), marked ? "  (unconfirmed)" : ""));
        return;
    }
    for (const Setting& entry : setting.entries()) {
        collect_figures(entry, key + "." + entry.key(), unconfirmed, lines);
    }
}

void print_part(const Part& part) {
    const std::vector<std::string> shown_apart = {"name", "description", "sources", "not_modelled"};
    std::vector<std::string> figures;
    for (const Setting& entry : part.data().settings.entries()) {
        if (std::find(shown_apart.begin(), shown_apart.end(), entry.key()) == shown_apart.end()) {
            collect_figures(entry, entry.key(), false, figures);
        }
    }
    write_output(fmt::format("{}: {} ({}, {})\n", part.name(), part.description(), interface_name(part),
                             format_size(part.size())));
    print_list("Figures", figures);
    print_list("Sources", part.data().sources);
    print_list("Not modelled", part.data().not_modelled);
}

class PartsCommand final : public Command {
public:
    CommandHelp help() const override {
        return {"parts",
                "List the built-in parts, show the figures of one, or make one from an SFDP dump",
                {"flashvp parts", "flashvp parts s25fl512s", "flashvp parts my-part.toml",
                 "flashvp parts --from-sfdp sfdp.bin --id ef4018 > my-part.toml"}};
    }

    void declare(Arguments& arguments) override {
        arguments.positional("PART", part_, "A part's name, or the path of a part file", true);
        arguments.option("--from-sfdp", "DUMP", dump_,
                         "Print a part file for this SFDP dump (binary or hex text)");
        arguments.option(
            "--id", "BYTES", [this](const std::string& text) { id_ = sfdp::parse_id(text); },
            "The chip's answer to 9Fh, which SFDP does not hold");
    }

    ExitStatus run() override {
        if (!dump_.empty()) {
            print_part_from_dump();
        } else if (!id_.empty()) {
            throw Error("--id goes with --from-sfdp");
        } else if (part_.empty()) {
            print_table();
        } else {
            print_part(Part::load(part_));
        }
        return ExitStatus::success;
    }

private:
    void print_part_from_dump() const {
        if (!part_.empty()) {
            throw Error("--from-sfdp takes no PART; it prints a part file, so redirect the output");
        }
        write_output(sfdp::part_file_from(sfdp::read_dump(dump_), dump_, id_));
        if (id_.empty()) {
            log::info("SFDP does not hold the answer to 9Fh, so the key `id` is a placeholder; --id sets it");
        }
    }

    std::string part_;
    std::string dump_;
    std::vector<std::uint8_t> id_;
};

}  // namespace

std::unique_ptr<Command> make_parts_command() {
    return std::make_unique<PartsCommand>();
}

}  // namespace flashvp
