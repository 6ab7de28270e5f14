#pragma once

#include "cli/command.h"

#include <memory>
#include <vector>

namespace flashvp {

using Commands = std::vector<std::unique_ptr<Command>>;

/// In the order of `flashvp --help`.
Commands make_commands();

// Each is defined in the file of its name.

std::unique_ptr<Command> make_parts_command();

}  // namespace flashvp
