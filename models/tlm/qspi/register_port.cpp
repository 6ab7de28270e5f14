#include "tlm/qspi/register_port.h"

namespace flashvp::qspi {
namespace {

constexpr std::uint32_t data_byte = 0xff;
constexpr std::uint32_t all_bits = 0xffff'ffff;

constexpr bool is(std::uint64_t offset, Register name) {
    return offset == static_cast<std::uint64_t>(name);
}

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
    constexpr std::uint32_t size = RegisterBytes::register_size;
    if (access.bytes != size || access.offset % size != 0) {
        respond(access, serve_bytes(access.write, access.offset, access.data, access.bytes, access.time));
        return tlm::TLM_OK_RESPONSE;
    }
    Word word{access.offset, 0, access.time};
    serve_register(word, access.write, {access.offset, 0, size, access.data});
    respond(access, word);
    return tlm::TLM_OK_RESPONSE;
}

void RegisterPort::serve_register(Word& word, bool is_write, const RegisterBytes& bytes) {
    word.offset = bytes.offset;
    if (is_write) {
        word.value = bytes.written();
        write_bits(word, bytes.mask());
    } else {
        read_bits(word, bytes.mask());
        bytes.answer(word.value);
    }
    end_cycle(word);
}

void RegisterPort::respond(Access& access, const Word& last) const {
    access.time = last.time;
    if (AccessHints* hints = access.hints()) {
        hints->operation_until = last.operation_until;
        // With paced wires a frame's answer is not known until the device returns it.
        const bool one_register = access.payload.get_data_length() <= RegisterBytes::register_size;
        hints->busy_until = one_register && !wires_.paced() ? last.busy_until : 0;
        hints->offers_registers = !wires_.paced();
    }
}

[[gnu::noinline]] DirectRegisters::Word RegisterPort::serve_bytes(bool is_write, std::uint64_t offset,
                                                                  std::uint8_t* data, std::uint32_t count,
                                                                  Picoseconds start) {
    Word word{offset, 0, start};
    for_each_register(offset, data, count,
                      [&](const RegisterBytes& bytes) { serve_register(word, is_write, bytes); });
    return word;
}

bool RegisterPort::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    if (auto* timed = payload.get_extension<TimedDmi>(); timed != nullptr && !wires_.paced()) {
        timed->registers = this;
        timed->start_offset = 0;
    }
    return BusTarget::get_direct_mem_ptr(payload, dmi);
}

unsigned RegisterPort::transport_dbg(tlm::tlm_generic_payload& payload) {
    const std::uint32_t length = payload.is_read() ? debug_length(payload, size()) : 0;
    pacer_.catch_up();
    for_each_register(payload.get_address(), payload.get_data_ptr(), length,
                      [&](const RegisterBytes& bytes) { bytes.answer(peek(bytes.offset)); });
    return length;
}

[[gnu::flatten]] void RegisterPort::read(Word& word) {
    word.time = std::max(word.time, free_at);
    read_bits(word, all_bits);
    end_cycle(word);
    free_at = word.time;
}

[[gnu::flatten]] void RegisterPort::write(Word& word) {
    word.time = std::max(word.time, free_at);
    write_bits(word, all_bits);
    end_cycle(word);
    free_at = word.time;
}

void RegisterPort::end_cycle(Word& word) {
    word.time += cycle_;
    word.operation_until = wires_.take_operation_until(word.time);
    word.notified = wires_.take_notified();
}

std::uint32_t RegisterPort::peek(std::uint64_t offset) const {
    if (is(offset, Register::rxdata)) {
        return (fifos_.rx().empty() ? not_ready_flag : 0) | fifos_.rx().front();
    }
    if (is(offset, Register::txdata)) {
        return fifos_.tx().full() ? not_ready_flag : 0;
    }
    if (is(offset, Register::ip)) {
        return fifos_.watermarks();
    }
    return offset < registers_end ? registers_[static_cast<Register>(offset)] : 0;
}

void RegisterPort::read_bits(Word& word, std::uint32_t enabled) {
    const std::uint64_t offset = word.offset;
    pacer_.reach(word.time);
    const std::uint32_t value = peek(offset);
    word.value = value;
    if (is(offset, Register::rxdata)) {
        if ((value & not_ready_flag) != 0) {
            word.busy_until = fifos_.arrival(0);
        } else if ((enabled & data_byte) != 0) {
            fifos_.rx().pop();
            pacer_.watermarks_changed(word.time + cycle_);
        }
    } else if (is(offset, Register::txdata) && value != 0) {
        word.busy_until = fifos_.departure(0);
    } else if (is(offset, Register::ip)) {
        word.busy_until = fifos_.watermark_rise(tx_watermark | rx_watermark);
    }
}

void RegisterPort::write_bits(Word& word, std::uint32_t enabled) {
    const Picoseconds start = word.time;
    const Picoseconds end = start + cycle_;
    // A frame that leaves a full FIFO in this very cycle makes no room for the write.
    if (fifos_.tx().full()) {
        pacer_.reach(start);
    }
    const bool has_room = !fifos_.tx().full();
    pacer_.reach(end);
    if (is(word.offset, Register::txdata)) {
        if (has_room && (enabled & data_byte) != 0 && (word.value & not_ready_flag) == 0) {
            fifos_.send(static_cast<std::uint8_t>(word.value), start + request_latency_);
            pacer_.queued(end);
        }
    } else if (word.offset < registers_end) {
        const auto name = static_cast<Register>(word.offset);
        configure(start, name, registers_.after_write(name, word.value, enabled));
        pacer_.changed(end);
    }
}

[[gnu::noinline]] void RegisterPort::configure(Picoseconds start, Register name, std::uint32_t value) {
    if (value == registers_[name]) {
        return;
    }
    if (name == Register::txmark || name == Register::rxmark || name == Register::ie) {
        registers_.set(name, value);
        return;
    }
    window_.end_direct_reads(start);
    registers_.set(name, value);
    fifos_.setting_changed(name, start);
}

}  // namespace flashvp::qspi
