#include "tlm/qspi/register_port.h"

namespace flashvp::qspi {
namespace {

constexpr std::uint32_t data_byte = 0xff;

}  // namespace

RegisterPort::RegisterPort(BusSocket& socket, Registers& registers, Wires& wires, const Shifter& shifter,
                           FifoPort& fifos, Pacer& pacer, Window& window)
    : BusTarget(socket, register_block_size, nullptr),
      registers_(registers),
      wires_(wires),
      fifos_(fifos),
      pacer_(pacer),
      window_(window),
      cycle_(shifter.cycle()),
      request_latency_(shifter.request_latency()) {}

tlm::tlm_response_status RegisterPort::serve(Access& access) {
    constexpr std::uint32_t word = RegisterBytes::register_size;
    if (access.bytes == word && access.offset % word == 0) {
        serve_register(access, {access.offset, 0, word, access.data});
    } else {
        for_each_register(access.offset, access.data, access.bytes,
                          [&](const RegisterBytes& bytes) { serve_register(access, bytes); });
    }
    if (const Picoseconds until = wires_.take_operation_until(access.time); until != 0) {
        if (AccessHints* hints = access.hints()) {
            hints->operation_until = until;
        }
    }
    return tlm::TLM_OK_RESPONSE;
}

unsigned RegisterPort::transport_dbg(tlm::tlm_generic_payload& payload) {
    const std::uint32_t length = payload.is_read() ? debug_length(payload, size()) : 0;
    pacer_.catch_up();
    for_each_register(payload.get_address(), payload.get_data_ptr(), length, [&](const RegisterBytes& bytes) {
        bytes.answer(bytes.offset < registers_end ? peek(static_cast<Register>(bytes.offset)) : 0);
    });
    return length;
}

[[gnu::always_inline]] inline void RegisterPort::serve_register(Access& access, const RegisterBytes& bytes) {
    const auto name = static_cast<Register>(bytes.offset);
    const bool exists = bytes.offset < registers_end;
    if (!access.write) {
        bytes.answer(exists ? read(access, name, bytes.mask()) : 0);
    } else if (exists) {
        write(access.time, name, bytes.written(), bytes.mask());
    }
    access.time += cycle_;
}

std::uint32_t RegisterPort::peek(Register name) const {
    switch (name) {
    case Register::txdata: return fifos_.tx().full() ? not_ready_flag : 0;
    case Register::rxdata: return (fifos_.rx().empty() ? not_ready_flag : 0) | fifos_.rx().front();
    case Register::ip: return fifos_.watermarks();
    default: return registers_[name];
    }
}

std::uint32_t RegisterPort::read(const Access& access, Register name, std::uint32_t enabled) {
    pacer_.reach(access.time);
    const std::uint32_t value = peek(name);
    if (name == Register::rxdata) {
        if (fifos_.rx().empty()) {
            hint_same_until(access, fifos_.arrival(0));
        } else if ((enabled & data_byte) != 0) {
            fifos_.rx().pop();
            pacer_.changed(access.time + cycle_);
        }
    } else if (name == Register::txdata && value != 0) {
        hint_same_until(access, fifos_.departure(0));
    } else if (name == Register::ip) {
        hint_same_until(access, fifos_.watermark_rise(tx_watermark | rx_watermark));
    }
    return value;
}

void RegisterPort::write(Picoseconds start, Register name, std::uint32_t value, std::uint32_t enabled) {
    const Picoseconds end = start + cycle_;
    pacer_.reach(end);
    if (name != Register::txdata) {
        configure(start, name, registers_.after_write(name, value, enabled));
    } else if ((enabled & data_byte) != 0 && (value & not_ready_flag) == 0) {
        fifos_.send(static_cast<std::uint8_t>(value), start + request_latency_);
    }
    pacer_.changed(end);
}

void RegisterPort::configure(Picoseconds start, Register name, std::uint32_t value) {
    if (value == registers_[name]) {
        return;
    }
    if (name != Register::txmark && name != Register::rxmark && name != Register::ie) {
        window_.end_direct_reads(start);
    }
    registers_.set(name, value);
    const Picoseconds earliest = start + request_latency_;
    // The RTL passes a change of fctrl or csmode through one more flip-flop.
    if (name == Register::fctrl) {
        fifos_.window_enable_changed(earliest + cycle_);
    } else if (name == Register::csmode) {
        fifos_.chip_select_changed(name, earliest + cycle_);
    } else if (name == Register::csid || name == Register::csdef) {
        fifos_.chip_select_changed(name, earliest);
    } else if (name == Register::sckdiv || name == Register::delay0 || name == Register::delay1) {
        fifos_.timing_changed(start + cycle_);
    }
}

// Paced wires give no hints: a frame's answer is not known until the device returns it.
void RegisterPort::hint_same_until(const Access& access, Picoseconds time) const {
    AccessHints* hints = access.hints();
    if (hints != nullptr && !wires_.paced() &&
        access.payload.get_data_length() <= RegisterBytes::register_size) {
        hints->busy_until = time;
    }
}

}  // namespace flashvp::qspi
