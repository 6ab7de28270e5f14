#include "models/tlm/bench.h"

namespace flashvp::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

TEST(SpiLink, CarriesAUsersFramesAndTheirTime) {
    struct Controller : sc_core::sc_module {
        explicit Controller(const sc_core::sc_module_name& name) : sc_module(name) {}
        SpiHostSocket spi{"spi"};
        SpiHostSocket unbound{"unbound"};
    } controller("controller");
    SpiFlash flash("flash", Part::load("is25wp256d"));
    sc_core::sc_signal<bool> reset_n("reset_n", true);
    Recorder recorder;
    controller.spi.bind(flash.spi);
    flash.reset_n.bind(reset_n);
    flash.set_observer(&recorder);
    fill(flash.core());
    simulate([&] {
        sc_core::sc_time delay;
        const auto fast_read = [&](SpiHostSocket& spi, std::uint32_t latency) {
            const std::uint8_t header[] = {0x3b, 0x00, 0x01, 0x00};
            Bytes data(2);
            spi.send(header, sizeof header, delay);
            spi.idle(latency, delay);
            spi.receive(data.data(), data.size(), delay, 2);
            spi.release(delay);
            return data;
        };
        EXPECT_THAT(fast_read(controller.spi, 8), ElementsAre(pattern(0x100), pattern(0x101)));
        EXPECT_EQ(delay, sc_core::sc_time((32 + 8 + 8) * 40, sc_core::SC_NS));
        EXPECT_THAT(fast_read(controller.unbound, 8), ElementsAre(0xff, 0xff));
        EXPECT_THAT(recorder.rules(), IsEmpty());

        EXPECT_THAT(fast_read(controller.spi, 4), ElementsAre(0xff, pattern(0x100)));
        EXPECT_THAT(recorder.rules(), ElementsAre("dummy-clocks"));
        controller.spi.mode = 1;
        fast_read(controller.spi, 8);
        EXPECT_THAT(recorder.rules(), Contains("pin-timing"));
        EXPECT_ANY_THROW(controller.spi.transfer({nullptr, nullptr, 8, 3}, delay));

        reset_n.write(false);
        sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
        EXPECT_THAT(fast_read(controller.spi, 8), ElementsAre(0xff, 0xff));
        reset_n.write(true);
        sc_core::wait(1, sc_core::SC_MS);
        EXPECT_THAT(fast_read(controller.spi, 8), ElementsAre(pattern(0x100), pattern(0x101)));
    });
}

}  // namespace
}  // namespace flashvp::test
