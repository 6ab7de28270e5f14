// The sc_modules, and the bridge from the SPI link to pins.

#include <flashvp/pins/cfi_nor_pins.h>
#include <flashvp/pins/cfi_wires.h>
#include <flashvp/pins/spi_nor_pins.h>
#include <flashvp/pins/spi_pin_driver.h>
#include <flashvp/pins/spi_wires.h>
#include <flashvp/tlm/qspi_controller.h>
#include <flashvp/tlm/spi_flash.h>

#include "support/recorder.h"

#include <gmock/gmock.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <functional>

namespace flashvp::test {
namespace {

using sc_core::SC_NS;
using sc_core::sc_time;

constexpr std::array<std::uint8_t, 8> cells = {0x12, 0x34, 0xa5, 0x0f, 0x55, 0x66, 0x77, 0x88};

class Stimulus : public sc_core::sc_module {
public:
    Stimulus(const sc_core::sc_module_name& name, std::function<void()> steps)
        : sc_module(name), steps_(std::move(steps)) {
        SC_HAS_PROCESS(Stimulus);
        SC_THREAD(run);
    }

    bool finished = false;

private:
    void run() {
        steps_();
        finished = true;
    }

    std::function<void()> steps_;
};

void simulate(const std::function<void()>& steps) {
    const Stimulus stimulus("stimulus", steps);
    sc_core::sc_start();
    EXPECT_TRUE(stimulus.finished);
}

/// A serial flash behind the bridge.
struct BridgedFlash : sc_core::sc_module {
    BridgedFlash(const sc_core::sc_module_name& name, const std::string& part)
        : sc_module(name), flash("flash", Part::load(part)) {
        wires.connect(driver);
        wires.connect(flash);
        flash.set_observer(&heard);
        flash.core().load(0x100, cells.data(), cells.size());
    }

    Recorder heard;
    SpiWires wires{"wires"};
    SpiPinDriver driver{"driver"};
    SpiNorPins flash;
};

struct LinkHost : sc_core::sc_module {
    explicit LinkHost(const sc_core::sc_module_name& name) : sc_module(name) {}

    std::array<std::uint8_t, 8> fast_read() {
        const std::uint8_t command[] = {0x0b, 0, 1, 0};
        std::array<std::uint8_t, 8> data{};
        sc_time delay(100, SC_NS);
        spi.send(command, sizeof command, delay);
        spi.idle(8, delay);
        spi.receive(data.data(), data.size(), delay);
        spi.release(delay);
        sc_core::wait(delay);
        return data;
    }

    SpiHostSocket spi{"spi"};
};

/// A QspiController with a host for its two bus sockets.
struct ControllerHost : sc_core::sc_module {
    using Socket = tlm_utils::simple_initiator_socket<ControllerHost>;

    explicit ControllerHost(const sc_core::sc_module_name& name) : sc_module(name) {
        registers.bind(qspi.registers);
        window.bind(qspi.window);
    }

    static std::uint32_t access(Socket& socket, tlm::tlm_command command, std::uint64_t address,
                                std::uint32_t value = 0) {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(address);
        payload.set_data_ptr(reinterpret_cast<unsigned char*>(&value));
        payload.set_data_length(sizeof value);
        payload.set_streaming_width(sizeof value);
        sc_time delay;
        socket->b_transport(payload, delay);
        sc_core::wait(delay);
        EXPECT_TRUE(payload.is_response_ok());
        return value;
    }
    void set(std::uint64_t offset, std::uint32_t value) {
        access(registers, tlm::TLM_WRITE_COMMAND, offset, value);
    }
    std::uint32_t read(std::uint64_t address) { return access(window, tlm::TLM_READ_COMMAND, address); }

    /// One frame through the FIFOs. Returns the last byte that came back.
    std::uint8_t frame(std::initializer_list<std::uint8_t> bytes) {
        constexpr std::uint32_t csmode = 0x18, txdata = 0x48, rxdata = 0x4c, empty = 1U << 31;
        std::uint32_t received = 0;
        set(csmode, 2);
        for (const std::uint8_t byte : bytes) {
            set(txdata, byte);
            while (((received = access(registers, tlm::TLM_READ_COMMAND, rxdata)) & empty) != 0) {
            }
        }
        set(csmode, 0);
        return received;
    }

    /// Programs a word and reads the window on one lane and on four. Returns each value and its time.
    std::vector<std::uint64_t> exercise(std::uint32_t mode) {
        constexpr std::uint32_t sckmode = 0x04, fmt = 0x40, fctrl = 0x60, ffmt = 0x64;
        const std::uint64_t start = sc_core::sc_time_stamp().value();
        std::vector<std::uint64_t> results;
        const auto note = [&](std::uint32_t value) {
            results.insert(results.end(), {value, sc_core::sc_time_stamp().value() - start});
        };
        set(sckmode, mode);
        note(read(0x100));
        note(read(0x104));
        set(fctrl, 0);
        set(fmt, 8 << 16);
        frame({0x06});
        frame({0x02, 0, 2, 0, 0xef, 0xbe, 0xad, 0xde});
        note(frame({0x05, 0}) & 1);
        sc_core::wait(1, sc_core::SC_MS);
        set(fctrl, 1);
        set(ffmt, 0x00eb2867);
        note(read(0x200));
        return results;
    }

    QspiController qspi{"qspi"};
    Socket registers{"registers"};
    Socket window{"window"};
};

class ControllerOnPins : public testing::TestWithParam<std::uint32_t> {};

TEST_P(ControllerOnPins, GivesTheDataAndTimesOfTheTransactionLink) {
    ControllerHost by_pins("by_pins");
    BridgedFlash bridged("bridged", "w25q128jv");
    by_pins.qspi.spi[0].bind(bridged.driver.spi);
    ControllerHost by_link("by_link");
    SpiFlash flash("flash", Part::load("w25q128jv"));
    flash.core().load(0x100, cells.data(), cells.size());
    by_link.qspi.spi[0].bind(flash.spi);

    simulate([&] {
        using testing::_;
        const std::vector<std::uint64_t> results = by_pins.exercise(GetParam());
        EXPECT_THAT(results, testing::ElementsAre(0x0fa53412, _, 0x88776655, _, 1, _, 0xdeadbeef, _));
        EXPECT_EQ(results, by_link.exercise(GetParam()));
    });
    for (const Violation& violation : bridged.heard.violations) {
        ADD_FAILURE() << to_string(violation);
    }
}

INSTANTIATE_TEST_SUITE_P(Mode, ControllerOnPins, testing::Values(0, 3));

// S25FL-S: tV is 7.65 ns, which is more than half a period at 80 MHz.
TEST(SpiPinDriver, SamplesLateForFastClocks) {
    LinkHost host("host");
    BridgedFlash bridged("bridged", "s25fl128s");
    host.spi.bind(bridged.driver.spi);
    simulate([&] {
        EXPECT_EQ(host.fast_read(), cells);
        EXPECT_EQ(sc_core::sc_time_stamp(), sc_time(100 + (32 + 8 + 64) * 40, SC_NS));
        host.spi.period = 12500;
        EXPECT_NE(host.fast_read(), cells);
        bridged.driver.sample_late = true;
        EXPECT_EQ(host.fast_read(), cells);
    });
    EXPECT_THAT(bridged.heard.rules(), testing::IsEmpty());
}

TEST(SpiNorPins, TakesHoldAndResetFromWiresOfTheirOwn) {
    LinkHost host("host");
    BridgedFlash bridged("bridged", "s25fl128s");
    sc_core::sc_signal<bool> hold_n("hold_n", true);
    sc_core::sc_signal<bool> reset_n("reset_n", true);
    host.spi.bind(bridged.driver.spi);
    bridged.flash.hold_n(hold_n);
    bridged.flash.reset_n(reset_n);
    simulate([&] {
        for (sc_core::sc_signal<bool>* pin : {&hold_n, &reset_n}) {
            pin->write(false);
            EXPECT_THAT(host.fast_read(), testing::Each(0xff));
            pin->write(true);
            sc_core::wait(35, sc_core::SC_US);
            EXPECT_EQ(host.fast_read(), cells);
        }
    });
}

class CfiNorPinsAtResolution : public testing::TestWithParam<sc_core::sc_time_unit> {};

// S29GL128S: tACC is 90 ns, and a word program 125 us.
TEST_P(CfiNorPinsAtResolution, DrivesDataAndReadyOnTime) {
    sc_core::sc_set_time_resolution(1, GetParam());
    Recorder heard;
    CfiWires wires("wires");
    sc_core::sc_signal<bool> ready("ready");
    CfiNorPins flash("flash", Part::load("s29gl128s"));
    wires.connect(flash);
    flash.ready(ready);
    flash.set_observer(&heard);

    const auto write = [&](std::uint32_t address, std::uint32_t data) {
        wires.address = address;
        wires.host_dq = data;
        wires.host_oe = 0xffff;
        wires.we_n = false;
        sc_core::wait(40, SC_NS);
        wires.we_n = true;
        sc_core::wait(20, SC_NS);
        wires.host_oe = 0;
    };
    simulate([&] {
        wires.ce_n = false;
        write(0x555, 0xaa);
        write(0x2aa, 0x55);
        write(0x555, 0xa0);
        write(0x40, 0x1234);
        const sc_time started = sc_core::sc_time_stamp() - sc_time(20, SC_NS);
        sc_core::wait(ready.negedge_event());
        sc_core::wait(ready.posedge_event());
        EXPECT_NEAR((sc_core::sc_time_stamp() - started) / sc_time(1, SC_NS), 125'000, 1);

        wires.address = 0x1000;
        sc_core::wait(100, SC_NS);
        wires.address = 0x40;
        wires.oe_n = false;
        sc_core::wait(88, SC_NS);
        EXPECT_NE(wires.flash_dq.read(), 0x1234U);
        sc_core::wait(2, SC_NS);
        EXPECT_EQ(wires.flash_dq.read(), 0x1234U);
        EXPECT_EQ(wires.flash_oe.read(), 0xffffU);
    });
    EXPECT_THAT(heard.rules(), testing::IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Any, CfiNorPinsAtResolution,
                         testing::Values(sc_core::SC_FS, sc_core::SC_PS, sc_core::SC_NS));

}  // namespace
}  // namespace flashvp::test
