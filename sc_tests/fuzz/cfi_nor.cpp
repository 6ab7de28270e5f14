#include "fuzz/targets.h"

namespace flashvp::fuzz {
namespace {

class CfiExerciser : Observer {
public:
    CfiExerciser(CfiNor& flash, Choices& choices) : flash_(flash), choices_(choices) {
        flash.set_observer(this);
    }
    ~CfiExerciser() override { flash_.set_observer(nullptr); }

    Picoseconds run() {
        while (!choices_.empty()) {
            act();
        }
        return now_;
    }

private:
    unsigned unit() const { return flash_.width() == DataWidth::x16 ? 2 : 1; }
    void write(std::uint64_t byte, std::uint16_t data) { now_ += flash_.write(now_, byte / unit(), data); }

    /// Where commands go, in one of a few sectors, or anywhere.
    std::uint64_t any_address() {
        static constexpr std::uint64_t offsets[] = {0xaaa, 0x000, 0x0aa, 0x555, 0x002, 0x1fe, 0x200};
        const std::uint8_t choice = choices_.byte();
        return choice % 8 < std::size(offsets) ? offsets[choice % 8] + (choice / 8 << 16)
                                               : choices_.word() * 17;
    }

    void command(std::uint64_t address, std::uint8_t code) {
        write(0xaaa, 0xaa);
        write(0x555, 0x55);
        write(address, code);
    }

    void read(std::uint64_t byte, bool fetch) {
        flash_.advance(now_);
        const bool plain = flash_.reads_array();
        const CfiRead cycle = fetch ? flash_.fetch(now_, byte / unit()) : flash_.read(now_, byte / unit());
        now_ += cycle.duration;
        const std::uint8_t cell = flash_.cells()[(byte - byte % unit()) % flash_.part().size()];
        require(!plain || (cycle.data & 0xff) == cell, "reads_array() promises the cells");
    }

    void act() {
        const std::uint8_t action = choices_.byte() % 16;
        const std::uint64_t address = any_address();
        switch (action) {
        case 0: command(address, choices_.byte()); break;
        case 1: command(0xaaa, 0xa0); [[fallthrough]];
        case 2: write(address, choices_.word()); break;
        case 3:
            command(0xaaa, 0x80);
            command(address, 0x30);
            break;
        case 4:
            command(address, 0x25);
            write(address, 1);
            write(address, choices_.word());
            write(address + choices_.byte(), choices_.word());
            write(address, 0x29);
            break;
        case 5: read(address, false); break;
        case 6: read(address, true); break;
        case 7: now_ += choices_.time(); break;
        case 8: now_ = flash_.wait_until_ready(now_); break;
        case 9: flash_.set_wp_pin(now_, address % 2 == 0); break;
        case 10: flash_.reset(now_); break;
        case 11:
            flash_.inject_fault(choices_.byte() % 2 == 0 ? Fault::program : Fault::erase, address);
            break;
        case 12:
            flash_.set_width(has_byte_mode(flash_.part()) && unit() == 2 ? DataWidth::x8 : DataWidth::x16);
            break;
        default: write(address, choices_.byte());
        }
    }

    CfiNor& flash_;
    Choices& choices_;
    Picoseconds now_ = 0;
};

}  // namespace

Picoseconds exercise(CfiNor& flash, Choices& choices) {
    return CfiExerciser(flash, choices).run();
}

void cfi_nor(std::string_view input) {
    Choices choices(input);
    const Part& part = small_part(Interface::parallel, choices.byte());
    CfiNor flash(part, chosen_options(choices));
    Picoseconds now = flash.power_cycle(exercise(flash, choices));
    flash.set_width(DataWidth::x16);
    now += flash.write(now, 0x55, 0x98);
    require(flash.read(now, 0x10).data == 'Q', "the CFI query works after a power cycle");
}

}  // namespace flashvp::fuzz
