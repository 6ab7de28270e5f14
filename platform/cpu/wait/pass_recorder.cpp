#include "cpu/wait/pass_recorder.h"

namespace flashvp {

Picoseconds PassRecorder::record() {
    pass_.footprint.clear();
    pass_.device_accesses.clear();
    pass_.fetches.clear();
    pass_.clock_reads = 0;
    for (unsigned index = 1; index < reg::count; ++index) {
        add_variable(reinterpret_cast<std::uint8_t*>(&hart_.x[index]), sizeof hart_.x[index], true);
    }

    const CsrFile csrs = hart_.csrs;
    const Picoseconds start = hart_.now;
    const std::uint64_t first_instruction = hart_.instructions;
    const std::uint64_t memory_map = bus_.generation();
    if (!run_pass() || !(hart_.csrs == csrs) || bus_.generation() != memory_map) {
        return 0;
    }
    pass_.duration = hart_.now - start;
    pass_.instructions = hart_.instructions - first_instruction;
    for (Variable& variable : pass_.footprint.variables()) {
        variable.after = variable.get();
    }
    return answers_hold_until();
}

/// Each device access must be a read that says "not yet", or go to a flash in one and the same operation.
Picoseconds PassRecorder::answers_hold_until() const {
    Picoseconds until = never;
    Picoseconds operation = pass_.anchor.poll.operation_until;
    for (const BusAccess& access : pass_.device_accesses) {
        if (access.operation_until != 0) {
            if (operation != 0 && operation != access.operation_until) {
                return 0;
            }
            operation = access.operation_until;
            until = std::min(until, operation);
        } else if (!access.direct || access.kind == BusAccess::Kind::store) {
            until = std::min(until, access.busy_until);
        }
    }
    return until;
}

bool PassRecorder::perform(BusAccess& access) {
    std::uint8_t* memory = memory_for(access);
    if (memory != nullptr) {
        if (access.kind != BusAccess::Kind::fetch) {
            add_variable(memory, access.bytes, access.kind == BusAccess::Kind::store);
        }
        return bus_.perform(access);
    }

    if (!bus_.perform(access)) {
        return false;
    }
    if (access.kind == BusAccess::Kind::fetch) {
        pass_.fetches.push_back(access);
    } else if (reads_timer(access)) {
        ++pass_.clock_reads;
        pass_.timer_stall = access.stall;
    } else {
        pass_.device_accesses.push_back(access);
        if (!access.direct && access.busy_until == 0 && access.operation_until == 0) {
            abandon();
        }
    }
    note(access);
    return true;
}

void PassRecorder::add_variable(std::uint8_t* place, unsigned bytes, bool written) {
    Variable* variable = pass_.footprint.insert(place, bytes);
    if (variable == nullptr) {
        return abandon();
    }
    variable->written = variable->written || written;
}

void PassRecorder::on_clock_read(std::uint64_t pc) {
    ++pass_.clock_reads;
    PassRunner::on_clock_read(pc);
}

void PassRecorder::on_skip(const BusAccess& poll, Picoseconds start, Picoseconds duration) {
    bus_.on_skip(poll, start, duration);
}

}  // namespace flashvp
