#pragma once

#include "cli/commands.h"

namespace flashvp {

/// Reads the command line into the subcommand that it names, sets the log level, and returns that subcommand.
/// Returns null after answering --help or --version. Throws Error.
Command* parse_command_line(const Commands& commands, int argc, const char* const* argv);

}  // namespace flashvp
