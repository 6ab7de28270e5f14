#include "models/core/cfi/cfi_host.h"
#include "support/property.h"

#include <algorithm>

namespace flashvp::test {
namespace {

struct CfiSubject {
    Part part;
    DataWidth width;
    std::size_t sector;
    std::size_t buffer;
};

/// Every sector that the properties use lies in these bytes.
constexpr std::size_t tested_span = 0x60000;

template <typename Property>
void check_on_each_family(Property property) {
    const CfiSubject subjects[] = {{Part::load("s29gl128p"), DataWidth::x8, 0x20000, 64},
                                   {Part::load("s29gl064s"), DataWidth::x16, 0x10000, 256},
                                   {Part::load("s29gl128s"), DataWidth::x16, 0x20000, 512},
                                   {Part::load("s29gl512t"), DataWidth::x8, 0x20000, 512}};
    for (const CfiSubject& subject : subjects) {
        check_property(subject.part.name(), 40, [&] { property(subject); });
    }
}

struct StartedOperation {
    std::size_t address;
    std::vector<std::uint8_t> result;
    bool is_erase;
};

/// Starts a random program or erase. The reference is the datasheet's: old AND new, or all ones.
StartedOperation start_any(CfiHost& host, const CfiSubject& subject) {
    // Few pages, so that programs meet.
    const std::size_t page =
        any_below(tested_span / subject.sector) * subject.sector + any_below(2) * subject.buffer;
    if (any_below(6) == 0) {
        host.erase(page);
        return {page - page % subject.sector, std::vector<std::uint8_t>(subject.sector, 0xff), true};
    }
    const std::size_t units = subject.buffer / host.unit;
    const std::size_t first = any_below(units);
    std::vector<std::uint16_t> values(1 + any_below(std::min<std::size_t>(units - first, 20)));
    const std::size_t address = page + first * host.unit;
    std::vector<std::uint8_t> result = host.cells(address, values.size() * host.unit);
    for (std::size_t i = 0; i < result.size(); ++i) {
        const auto byte = static_cast<std::uint8_t>(any_below(256));
        values[i / host.unit] |= byte << 8 * (i % host.unit);
        result[i] &= byte;
    }
    if (values.size() == 1) {
        host.program(address, values[0]);
    } else {
        host.program_buffer(address, values);
    }
    return {address, result, false};
}

TEST(CfiProperty, OperationsMatchTheReferenceHoweverTheyAreSuspended) {
    check_on_each_family([](const CfiSubject& subject) {
        CfiHost host(subject.part, {}, subject.width);
        std::vector<std::uint8_t> reference(tested_span, 0xff);
        for (std::size_t left = any_below(12); left > 0; --left) {
            const StartedOperation operation = start_any(host, subject);
            std::copy(operation.result.begin(), operation.result.end(), &reference[operation.address]);
            for (std::size_t suspends = any_below(3); suspends > 0; --suspends) {
                host.now += any_below(200) * microsecond;
                host.write(0, 0xb0);
                host.wait();
                host.write(0, 0x30);
            }
            host.wait();
        }
        RC_ASSERT(host.flash.reads_array());
        RC_ASSERT(std::equal(reference.begin(), reference.end(), host.flash.cells()));
    });
}

TEST(CfiProperty, ACutChangesOnlyItsTargetAndAProgramSetsNoBit) {
    check_on_each_family([](const CfiSubject& subject) {
        CfiHost host(subject.part, {}, subject.width);
        std::vector<std::uint8_t> before(tested_span, any_below(256));
        host.flash.load(0, before.data(), before.size());
        const StartedOperation operation = start_any(host, subject);
        host.flash.power_cycle(host.now +
                               (host.heard.operations.back().end - host.now) / 100 * any_below(100));

        const std::uint8_t* cells = host.flash.cells();
        for (std::size_t i = 0; i < operation.result.size() && !operation.is_erase; ++i) {
            const std::uint8_t cell = cells[operation.address + i];
            RC_ASSERT((cell & ~before[0]) == 0 && (operation.result[i] & ~cell) == 0);
        }
        std::copy_n(cells + operation.address, operation.result.size(), &before[operation.address]);
        RC_ASSERT(std::equal(before.begin(), before.end(), cells));
    });
}

TEST(CfiProperty, ARunOfWritesEqualsItsCycles) {
    check_on_each_family([](const CfiSubject& subject) {
        CfiHost run(subject.part, {}, subject.width);
        CfiHost single(subject.part, {}, subject.width);
        single.heard.traffic = true;  // which keeps it off every short path
        single.flash.set_observer(&single.heard);

        // The run may be short of the count, pass it, or leave the page.
        const std::size_t count = 1 + any_below(12);
        const std::size_t cycles = count - 1 + any_below(3);
        const std::size_t address = subject.buffer - (1 + any_below(24)) * run.unit;
        std::vector<std::uint8_t> data(cycles * run.unit);
        std::generate(data.begin(), data.end(), [] { return any_below(256); });
        for (CfiHost* host : {&run, &single}) {
            host->command(0x25);
            host->write(0, count - 1);
        }
        run.now += run.flash.write(run.now, address / run.unit, data.data(), cycles);
        for (std::size_t at = 0; at < data.size(); at += run.unit) {
            single.write(address + at, data[at] | data[at + run.unit - 1] << 8);
        }
        run.write(0, 0x29);
        single.write(0, 0x29);

        RC_ASSERT(run.read(0) == single.read(0));
        RC_ASSERT(run.wait() == single.wait() && run.now == single.now);
        RC_ASSERT(run.heard.rules() == single.heard.rules());
        RC_ASSERT(run.cells(0, 2 * subject.buffer) == single.cells(0, 2 * subject.buffer));
    });
}

TEST(CfiProperty, APowerCycleRecoversFromAnySequence) {
    // No chip erase, which would only make the test slow.
    static constexpr std::uint8_t codes[] = {0x00, 0x01, 0x03, 0x20, 0x25, 0x29, 0x30, 0x33, 0x35,
                                             0x40, 0x50, 0x51, 0x60, 0x70, 0x71, 0x75, 0x80, 0x88,
                                             0x90, 0x98, 0xa0, 0xb0, 0xc0, 0xe0, 0xf0, 0xff};
    static constexpr std::uint64_t addresses[] = {0, 0xaa, 0xaaa, 0x20aaa, 0x201fe};
    check_on_each_family([](const CfiSubject& subject) {
        CfiHost host(subject.part, {}, subject.width);
        for (std::size_t left = any_below(150); left > 0; --left) {
            const std::uint64_t address = addresses[any_below(std::size(addresses))];
            const std::uint8_t code = codes[any_below(std::size(codes))];
            switch (any_below(8)) {
            case 0: host.erase(address); break;
            case 1: host.read(address); break;
            case 2: host.wait(); break;
            case 3:
            case 4: host.command(code); break;
            default: host.write(address, code);
            }
        }
        host.now = host.flash.power_cycle(host.now);
        host.write(0xaa, 0x98);
        RC_ASSERT(host.read(0x20) == 'Q');
        host.write(0, 0xf0);
        host.program(0x50000, 0x34);
        host.wait();
        RC_ASSERT(host.read(0x50000) == 0x34);
    });
}

}  // namespace
}  // namespace flashvp::test
