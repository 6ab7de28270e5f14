#pragma once

#include <systemc>
#include <tlm>

// Ports and sockets that may be left unbound.

namespace flashvp {

using OptionalInput = sc_core::sc_port<sc_core::sc_signal_in_if<bool>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;
using OptionalOutput = sc_core::sc_port<sc_core::sc_signal_inout_if<bool>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;

/// Keeps the base protocol, blocking and non-blocking. Addresses are offsets into the target, and data is
/// little-endian. An access that arrives while another is being served waits for it.
using BusSocket = tlm::tlm_target_socket<32, tlm::tlm_base_protocol_types, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;

}  // namespace flashvp
