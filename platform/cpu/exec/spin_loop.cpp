#include "cpu/exec/spin_loop.h"

#include <bitset>

namespace flashvp {

unsigned spin_loop_length(const std::vector<Op>& block, const Op& jump) {
    if (!is_branch(jump.opcode) && (jump.opcode != Opcode::jal || jump.rd != reg::sink)) {
        return 0;
    }
    if (jump.operand == jump.pc) {
        return 1;
    }

    std::bitset<reg::count + 1> inputs;  // Read before they are written, looking from the op reached.
    std::bitset<reg::count + 1> written;
    inputs.set(jump.rs1).set(jump.rs2);
    unsigned length = 1;
    unsigned loads = 0;
    for (auto op = block.rbegin(); op != block.rend(); ++op) {
        if (op->length == 0) {
            continue;  // Not an instruction.
        }
        loads += is_load(op->opcode) ? 1 : 0;
        if (loads > 1 || !(is_arithmetic(op->opcode) || is_load(op->opcode) || is_branch(op->opcode))) {
            return 0;
        }
        ++length;
        written.set(op->rd);
        inputs.reset(op->rd).set(op->rs1).set(op->rs2);
        if (op->pc == jump.operand) {
            return (inputs & written).none() ? length : 0;
        }
    }
    return 0;
}

}  // namespace flashvp
