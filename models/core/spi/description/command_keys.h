#pragma once

#include "core/spi/description/readers.h"

#include <map>
#include <string>
#include <vector>

namespace flashvp::spi {

/// The keys of one command: its own, then those of the commands that it is `like`.
class CommandKeys {
public:
    CommandKeys(const Setting& command, const Setting& table);

    const Setting* find(std::string_view key) const;
    const Setting& at(std::string_view key) const;
    bool flag(std::string_view key, bool fallback = false) const;
    [[noreturn]] void fail(std::string_view message) const { chain_.front()->fail(message); }

private:
    std::vector<const Setting*> chain_;
};

/// What commands refer to by name.
struct CommandContext {
    const SpiPart& part;
    const Setting& table;  ///< [commands]
    std::map<std::string, Selected<BusyTime>> times;
    std::vector<std::uint8_t> id;
    std::vector<std::uint8_t> sfdp;
    Selected<Picoseconds> min_period;
    std::uint64_t wear_unit = 0;
};

/// Fails, at `place`, if the text is not two hexadecimal digits.
std::uint8_t parse_opcode(const std::string& text, const Setting& place);
/// Reads `action` and the keys that go with it, and gives the frame the defaults that suit it.
void read_action(const CommandKeys& keys, const CommandContext& context, Command& command);

}  // namespace flashvp::spi
