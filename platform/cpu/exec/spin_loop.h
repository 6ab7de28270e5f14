#pragma once

#include "cpu/exec/op.h"

#include <vector>

namespace flashvp {

/// A spin loop lies within one block, stores nothing, has at most one load, and carries no register from one
/// pass to the next. Each pass is therefore the same as the last until the load gives another value.
///
/// Returns the number of instructions in the spin loop that `jump` would close at the end of `block`, or 0.
unsigned spin_loop_length(const std::vector<Op>& block, const Op& jump);

}  // namespace flashvp
