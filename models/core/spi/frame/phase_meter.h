#pragma once

#include "core/die/reporter.h"
#include "core/spi/frame/frame_shape.h"

namespace flashvp::spi {

/// Joins the clocks of one phase into one event for the observer.
class PhaseMeter {
public:
    explicit PhaseMeter(const Reporter& reporter) : reporter_(reporter) {}

    bool is_on() const { return reporter_.wants_traffic(); }

    void add(Stage stage, Picoseconds start, Picoseconds duration, std::uint32_t array_bytes) {
        const Phase phase = phase_of(stage);
        if (open_ && event_.phase != phase) {
            flush();
        }
        if (!open_) {
            event_ = {{}, phase, start};
            open_ = true;
        }
        event_.duration += duration;
        (stage == Stage::output ? event_.bytes_read : event_.bytes_written) += array_bytes;
    }
    void flush() {
        if (open_) {
            open_ = false;
            reporter_.phase(event_);
        }
    }

private:
    static Phase phase_of(Stage stage) {
        switch (stage) {
        case Stage::address: return Phase::address;
        case Stage::mode:
        case Stage::dummy: return Phase::latency;
        case Stage::input:
        case Stage::output: return Phase::data;
        case Stage::opcode:
        case Stage::ignored: break;
        }
        return Phase::command;
    }

    const Reporter& reporter_;
    PhaseEvent event_;
    bool open_ = false;
};

}  // namespace flashvp::spi
