// Your own SPI controller on the SPI socket: program a page and read it back.
#include <flashvp/tlm/spi_flash.h>

#include <vector>

struct Controller : sc_core::sc_module {
    using Bytes = std::vector<std::uint8_t>;
    flashvp::SpiHostSocket spi{"spi"};
    bool verified = false;

    SC_HAS_PROCESS(Controller);
    explicit Controller(const sc_core::sc_module_name& /*name*/) {
        spi.period = flashvp::period_of(50'000'000);
        SC_THREAD(run);
    }

    Bytes frame(const Bytes& command, std::size_t reply_bytes = 0) {
        Bytes reply(reply_bytes);
        sc_core::sc_time delay;
        spi.send(command.data(), command.size(), delay);
        spi.receive(reply.data(), reply.size(), delay);
        spi.release(delay);
        wait(delay);
        return reply;
    }

    void run() {
        const Bytes page(256, 0x5a);
        Bytes program{0x02, 0x00, 0x01, 0x00};
        program.insert(program.end(), page.begin(), page.end());
        frame({0x06});
        frame(program);
        while ((frame({0x05}, 1)[0] & 1) != 0) {
            wait(10, sc_core::SC_US);
        }
        verified = frame({0x03, 0x00, 0x01, 0x00}, page.size()) == page;
    }
};

int sc_main(int /*argc*/, char* /*argv*/[]) {
    Controller controller("controller");
    flashvp::SpiFlash flash("flash", flashvp::Part::load("w25q128jv"));
    controller.spi.bind(flash.spi);
    sc_core::sc_start();
    std::cout << (controller.verified ? "page verified at " : "wrong data at ") << sc_core::sc_time_stamp()
              << '\n';
    return controller.verified ? 0 : 1;
}
