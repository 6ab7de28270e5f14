// A parallel flash on your own TLM bus: program a word and poll until it reads back.
#include <flashvp/tlm/parallel_flash.h>
#include <tlm_utils/simple_initiator_socket.h>

struct Cpu : sc_core::sc_module {
    tlm_utils::simple_initiator_socket<Cpu> bus{"bus"};

    SC_HAS_PROCESS(Cpu);
    explicit Cpu(const sc_core::sc_module_name& /*name*/) { SC_THREAD(run); }

    std::uint16_t access(tlm::tlm_command command, std::uint64_t word, std::uint16_t data = 0) {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(2 * word);
        payload.set_data_ptr(reinterpret_cast<unsigned char*>(&data));
        payload.set_data_length(2);
        payload.set_streaming_width(2);
        sc_core::sc_time delay;
        bus->b_transport(payload, delay);
        wait(delay);
        return data;
    }

    void run() {
        access(tlm::TLM_WRITE_COMMAND, 0x555, 0xaa);
        access(tlm::TLM_WRITE_COMMAND, 0x2aa, 0x55);
        access(tlm::TLM_WRITE_COMMAND, 0x555, 0xa0);
        access(tlm::TLM_WRITE_COMMAND, 0x100, 0x1234);
        while (access(tlm::TLM_READ_COMMAND, 0x100) != 0x1234) {
        }
        std::cout << "programmed after " << sc_core::sc_time_stamp().to_seconds() * 1e6 << " us\n";
    }
};

int sc_main(int /*argc*/, char* /*argv*/[]) {
    Cpu cpu("cpu");
    flashvp::ParallelFlash flash("flash", flashvp::Part::load("s29gl512s"));
    cpu.bus.bind(flash.bus);
    sc_core::sc_start();
    return 0;
}
