#include "fuzz/targets.h"

#include <algorithm>
#include <array>

namespace flashvp::fuzz {
namespace {

class SpiExerciser : Observer {
public:
    SpiExerciser(SpiNor& flash, Choices& choices) : flash_(flash), choices_(choices) {
        flash.set_observer(this);
    }
    ~SpiExerciser() override { flash_.set_observer(nullptr); }

    Picoseconds run() {
        while (!choices_.empty()) {
            act();
        }
        return now_;
    }

private:
    void transfer(const SpiClocks& clocks) {
        flash_.transfer(now_, clocks);
        now_ += clocks.count * clocks.period;
    }

    void send(std::size_t count) {
        std::generate_n(bytes_.begin(), count, [this] { return choices_.byte(); });
        transfer({bytes_.data(), nullptr, static_cast<std::uint32_t>(8 * count)});
    }

    void frame(bool write_enable) {
        if (write_enable) {
            const std::uint8_t opcode = 0x06;
            flash_.select(now_);
            transfer({&opcode, nullptr, 8});
            flash_.deselect(now_);
        }
        flash_.select(now_);
        send(1 + choices_.byte() % 12);
    }

    void any_clocks() {
        const std::uint8_t shape = choices_.byte();
        SpiClocks clocks;
        clocks.send = (shape & 1) != 0 ? bytes_.data() : nullptr;
        clocks.receive = (shape & 2) != 0 ? bytes_.data() : nullptr;
        clocks.double_rate = (shape & 4) != 0;
        clocks.period = (shape & 8) != 0 ? 5 * nanosecond : 40 * nanosecond;
        clocks.lanes = 1 << (shape >> 5) % 3;
        clocks.count = choices_.byte() * ((shape & 16) != 0 ? 32 : 1);
        bytes_.fill(choices_.byte());
        transfer(clocks);
    }

    void edges() {
        const std::uint8_t lines = choices_.byte();
        for (const bool rising : {true, false}) {
            now_ += 20 * nanosecond;
            flash_.clock_edge(now_, rising,
                              {static_cast<std::uint8_t>(lines % 16), static_cast<std::uint8_t>(lines / 16)});
        }
    }

    void act() {
        switch (const std::uint8_t action = choices_.byte() % 16) {
        case 0: flash_.select(now_); break;
        case 1: flash_.deselect(now_); break;
        case 2: frame(false); break;
        case 3: any_clocks(); break;
        case 4: edges(); break;
        case 5: now_ += choices_.time(); break;
        case 6: now_ = flash_.wait_until_ready(now_); break;
        case 7: flash_.set_wp_pin(now_, choices_.byte() % 2 == 0); break;
        case 8: now_ = flash_.reset(now_); break;
        case 9: now_ = flash_.power_cycle(now_); break;
        case 10: flash_.inject_fault(choices_.byte() % 2 == 0 ? Fault::program : Fault::erase, 0); break;
        case 11: flash_.deselect_in_hold(now_); break;
        default: frame(action % 2 == 0); flash_.deselect(now_);
        }
    }

    SpiNor& flash_;
    Choices& choices_;
    Picoseconds now_ = 0;
    std::array<std::uint8_t, 256 * 32> bytes_{};  // for the most clocks at 8 bits each
};

}  // namespace

Picoseconds exercise(SpiNor& flash, Choices& choices) {
    return SpiExerciser(flash, choices).run();
}

void spi_nor(std::string_view input) {
    Choices choices(input);
    const Part& part = small_part(Interface::spi, choices.byte());
    SpiNor flash(part, chosen_options(choices));
    flash.advance(flash.power_cycle(exercise(flash, choices)));
    require(flash.next_change() == never, "the part is idle after a power cycle");
}

}  // namespace flashvp::fuzz
