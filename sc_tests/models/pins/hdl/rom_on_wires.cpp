// The TLM controller reads a Verilog flash through its window.

#include <flashvp/pins/spi_pin_driver.h>
#include <flashvp/pins/spi_wires.h>
#include <flashvp/tlm/qspi_controller.h>

#include "Vrom_on_wires.h"

#include <tlm_utils/simple_initiator_socket.h>

#include <cstdio>

struct Top : sc_core::sc_module {
    tlm_utils::simple_initiator_socket<Top> bus{"bus"};
    flashvp::QspiController qspi{"qspi"};
    flashvp::SpiPinDriver driver{"driver"};
    flashvp::SpiWires wires{"wires"};
    Vrom_on_wires flash{"flash"};

    SC_CTOR(Top) {
        bus.bind(qspi.window);
        qspi.spi[0].bind(driver.spi);
        wires.connect(driver);
        wires.connect(flash);
        SC_THREAD(read_words);
    }

    void read_words() {
        for (const unsigned address : {0x100, 0x104, 0x0}) {
            std::uint32_t word = 0;
            tlm::tlm_generic_payload payload;
            payload.set_read();
            payload.set_address(address);
            payload.set_data_ptr(reinterpret_cast<unsigned char*>(&word));
            payload.set_data_length(sizeof word);
            payload.set_streaming_width(sizeof word);
            sc_core::sc_time delay;
            bus->b_transport(payload, delay);
            wait(delay);
            std::printf("%08x\n", word);
        }
    }
};

int sc_main(int /*argc*/, char** /*argv*/) {
    Top top("top");
    sc_core::sc_start();
    return 0;
}
