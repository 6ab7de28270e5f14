#pragma once

#include "tlm/bus/bus_target.h"
#include "tlm/bus/register_bytes.h"
#include "tlm/qspi/pacer.h"
#include "tlm/qspi/window.h"

namespace flashvp::qspi {

/// The register block at the bus. An access takes one cycle: a read sees its start, a write acts at its end.
class RegisterPort final : public BusTarget<RegisterPort>, public DirectRegisters {
public:
    RegisterPort(BusSocket& socket, Registers& registers, Wires& wires, const Shifter& shifter,
                 FifoPort& fifos, Pacer& pacer, Window& window);

    tlm::tlm_response_status serve(Access& access);
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;
    /// Reads only. It does not pop rxdata.
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;

    void read(Word& word) override;
    void write(Word& word) override;

private:
    // These serve the bits in `enabled`, and leave the time at the start of the access.
    void read_bits(Word& word, std::uint32_t enabled);
    void write_bits(Word& word, std::uint32_t enabled);
    void configure(Picoseconds start, Register name, std::uint32_t value);
    void end_cycle(Word& word);

    void serve_register(Word& word, bool is_write, const RegisterBytes& bytes);
    void respond(Access& access, const Word& last) const;
    /// Returns the last word.
    Word serve_bytes(bool is_write, std::uint64_t offset, std::uint8_t* data, std::uint32_t count,
                     Picoseconds start);
    std::uint32_t peek(std::uint64_t offset) const;

    Registers& registers_;
    Wires& wires_;
    FifoPort& fifos_;
    Pacer& pacer_;
    Window& window_;
    Picoseconds cycle_;
    Picoseconds request_latency_;
};

}  // namespace flashvp::qspi
