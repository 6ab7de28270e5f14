#pragma once

#include "soc/board.h"

#include <string>
#include <vector>

namespace flashvp {

/// Every file that a run of the board reads or keeps. Some, such as images, may not exist yet. Throws Error.
std::vector<std::string> files_of(const Board& board);

}  // namespace flashvp
