#pragma once

#include "cli/command.h"

#include <memory>
#include <vector>

namespace flashvp {

using Commands = std::vector<std::unique_ptr<Command>>;

/// One for each flashvp_add_command() in CMakeLists.txt, in that order.
Commands make_commands();

}  // namespace flashvp
