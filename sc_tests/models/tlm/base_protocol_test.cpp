#include "models/tlm/bench.h"

namespace flashvp::test {
namespace {

using testing::ElementsAre;

TEST(BaseProtocol, BadPayloadsGetTheirOwnErrorAndTakeNoTime) {
    ParallelBench bench;
    simulate([&] {
        Host& host = bench.host;
        const auto status = [&](tlm::tlm_command command, std::uint64_t address, Bytes data,
                                std::uint8_t* enables = nullptr) {
            host.prepare(command, address, data);
            host.payload.set_byte_enable_ptr(enables);
            EXPECT_EQ(host.send(), 0);
            return host.payload.get_response_status();
        };
        std::uint8_t enable = TLM_BYTE_ENABLED;
        EXPECT_EQ(status(tlm::TLM_READ_COMMAND, (16 << 20) - 1, Bytes(2)), tlm::TLM_ADDRESS_ERROR_RESPONSE);
        EXPECT_EQ(status(tlm::TLM_WRITE_COMMAND, ~0ULL, Bytes(2)), tlm::TLM_ADDRESS_ERROR_RESPONSE);
        EXPECT_EQ(status(tlm::TLM_READ_COMMAND, 0, {}), tlm::TLM_BURST_ERROR_RESPONSE);
        EXPECT_EQ(status(tlm::TLM_READ_COMMAND, 0, Bytes(2), &enable), tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
        EXPECT_EQ(status(tlm::TLM_IGNORE_COMMAND, 0, Bytes(2)), tlm::TLM_OK_RESPONSE);
    });
}

TEST(BaseProtocol, ADmiRefusalCoversAnAddressPastTheEnd) {
    constexpr std::uint64_t address = 0x4000'0000;
    ParallelBench parallel;
    SpiBench serial;
    simulate([&] {
        for (auto* target : {parallel.host.socket[0], serial.host.socket[0], serial.host.socket[1]}) {
            tlm::tlm_generic_payload payload;
            payload.set_read();
            payload.set_address(address);
            tlm::tlm_dmi dmi;
            EXPECT_FALSE(target->get_direct_mem_ptr(payload, dmi));
            EXPECT_LE(dmi.get_start_address(), address);
            EXPECT_GE(dmi.get_end_address(), address);
        }
    });
}

TEST(BaseProtocol, ByteEnablesAndStreamsAreHonoured) {
    ParallelBench parallel;
    SpiBench serial;
    simulate([&] {
        for (Host* host : {&parallel.host, &serial.window()}) {
            Bytes data(6, 0xee);
            Bytes enables{TLM_BYTE_DISABLED, TLM_BYTE_ENABLED, TLM_BYTE_ENABLED, TLM_BYTE_DISABLED};
            host->prepare(tlm::TLM_READ_COMMAND, 0x10, data);
            host->payload.set_byte_enable_ptr(enables.data());
            host->payload.set_byte_enable_length(enables.size());
            host->send();
            EXPECT_THAT(data, ElementsAre(0xee, pattern(0x11), pattern(0x12), 0xee, 0xee, pattern(0x15)));

            data.resize(5);
            host->prepare(tlm::TLM_READ_COMMAND, 0x20, data);
            host->payload.set_streaming_width(2);
            host->send();
            EXPECT_THAT(
                data, ElementsAre(pattern(0x20), pattern(0x21), pattern(0x20), pattern(0x21), pattern(0x20)));
        }

        serial.set(reg::fctrl, 0);
        serial.set(reg::csmode, reg::hold);
        Bytes frame{0x9f, 0, 0, 0};
        for (const auto& [command, offset] :
             {std::pair{tlm::TLM_WRITE_COMMAND, reg::txdata}, {tlm::TLM_READ_COMMAND, reg::rxdata}}) {
            serial.host.prepare(command, offset, frame);
            serial.host.payload.set_streaming_width(1);
            EXPECT_EQ(serial.host.send(), 4 * cycle);
            serial.host.time += 10 * microsecond;
        }
        EXPECT_THAT(frame, ElementsAre(0xff, 0x9d, 0x70, 0x19));
    });
}

TEST(BaseProtocol, BlockingCallsFromTwoThreadsQueueForTheFlash) {
    SpiBench lazy;
    SpiBench paced("is25wp256d", {}, true);
    std::vector<Picoseconds> ends;
    const auto reader = [&](SpiBench& bench, std::uint64_t address) {
        return [&bench, &ends, address] {
            ends.push_back(blocking_read(*bench.host.socket[1], address) / cycle);
        };
    };
    simulate({reader(lazy, 0), reader(lazy, 0x100), reader(paced, 0), reader(paced, 0x100)});
    EXPECT_THAT(ends, testing::UnorderedElementsAre(530, 530 + 546, 530, 530 + 546));
}

}  // namespace
}  // namespace flashvp::test
