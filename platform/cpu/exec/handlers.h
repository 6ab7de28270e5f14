#pragma once

#include "cpu/exec/op.h"

namespace flashvp {

Handler handler_for(Opcode opcode);
/// For a jump or branch that closes a spin loop.
Handler spin_handler_for(Opcode opcode);
/// For the op that fetches a run of instructions from a flash. Its `pc` is the value of ReadTiming::open that
/// saves the miss which the block has paid for, and its `operand` is the value that the run leaves.
Handler fetch_handler();

}  // namespace flashvp
