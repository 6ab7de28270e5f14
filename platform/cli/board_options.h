#pragma once

#include "soc/board.h"

#include <memory>
#include <string>
#include <vector>

namespace flashvp::cli {

class Command;

/// The arguments of every command that simulates a board: BOARD, --firmware, --set, --timing, --max-time,
/// --strict, --allow, --corner and --seed.
class BoardOptions {
public:
    explicit BoardOptions(Command& command);

    /// The board with all of these applied, and then `more`. Throws Error.
    Board load(const std::vector<Assignment>& more = {}) const;
    /// The arguments that give another command the same board, one word each.
    std::vector<std::string> arguments() const;

private:
    struct Values;
    std::shared_ptr<Values> values_;
};

}  // namespace flashvp::cli
