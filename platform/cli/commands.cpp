#include "cli/commands.h"

namespace flashvp {

Commands make_commands() {
    Commands commands;

    commands.push_back(make_parts_command());

    return commands;
}

}  // namespace flashvp
