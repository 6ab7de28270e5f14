#pragma once

#include "tlm/bus/bus_target.h"
#include "tlm/bus/register_bytes.h"
#include "tlm/qspi/pacer.h"
#include "tlm/qspi/window.h"

namespace flashvp::qspi {

/// The register block at the bus. An access takes one cycle: a read sees its start, a write acts at its end.
class RegisterPort final : public BusTarget<RegisterPort> {
public:
    RegisterPort(BusSocket& socket, Registers& registers, Wires& wires, const Shifter& shifter,
                 FifoPort& fifos, Pacer& pacer, Window& window);

    tlm::tlm_response_status serve(Access& access);
    /// Reads only. It does not pop rxdata.
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;

private:
    void serve_register(Access& access, const RegisterBytes& bytes);
    std::uint32_t peek(Register name) const;
    std::uint32_t read(const Access& access, Register name, std::uint32_t enabled);
    void write(Picoseconds start, Register name, std::uint32_t value, std::uint32_t enabled);
    void configure(Picoseconds start, Register name, std::uint32_t value);
    void hint_same_until(const Access& access, Picoseconds time) const;

    Registers& registers_;
    Wires& wires_;
    FifoPort& fifos_;
    Pacer& pacer_;
    Window& window_;
    Picoseconds cycle_;
    Picoseconds request_latency_;
};

}  // namespace flashvp::qspi
