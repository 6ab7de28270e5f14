// A firmware driver under test on the host, with no SystemC: it must store its data and break no rule.
#include <flashvp/core/spi_nor.h>

#include <algorithm>
#include <iostream>
#include <vector>

using Bytes = std::vector<std::uint8_t>;

/// The driver's hardware layer, on the model. It exchanges one frame.
struct Board : flashvp::Observer {
    flashvp::SpiNor flash{flashvp::Part::load("w25q128jv")};
    flashvp::Picoseconds now = 0;
    int violations = 0;

    Board() { flash.set_observer(this); }
    void on_violation(const flashvp::Violation& violation) override {
        std::cerr << to_string(violation) << '\n';
        ++violations;
    }
    Bytes exchange(const Bytes& out) {
        Bytes in(out.size());
        const flashvp::SpiClocks clocks{out.data(), in.data(), static_cast<std::uint32_t>(8 * out.size())};
        flash.select(now);
        flash.transfer(now, clocks);
        now += clocks.count * clocks.period;
        flash.deselect(now);
        return in;
    }
};

/// The driver.
void flash_write(Board& board, std::uint32_t address, const std::uint8_t* data, std::size_t size) {
    while (size > 0) {
        const std::size_t length = std::min<std::size_t>(size, 256 - address % 256);
        Bytes command{0x02, std::uint8_t(address >> 16), std::uint8_t(address >> 8), std::uint8_t(address)};
        command.insert(command.end(), data, data + length);
        board.exchange({0x06});
        board.exchange(command);
        while ((board.exchange({0x05, 0xff})[1] & 1) != 0) {
        }
        address += length, data += length, size -= length;
    }
}

int main() {
    Board board;
    const Bytes data(600, 0xa5);
    flash_write(board, 0x1f0, data.data(), data.size());
    const bool stored = std::equal(data.begin(), data.end(), board.flash.cells() + 0x1f0);
    std::cout << (stored ? "stored" : "not stored") << ", " << board.violations << " violations\n";
    return stored && board.violations == 0 ? 0 : 1;
}
