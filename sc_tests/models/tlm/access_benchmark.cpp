// The host time of one transaction at each module, beside a target that only copies the bytes.
// An iteration of a small/ case is one b_transport call. The page/ cases report bytes a second.

#include <flashvp/tlm/parallel_flash.h>
#include <flashvp/tlm/qspi_controller.h>
#include <flashvp/tlm/spi_flash.h>
#include <flashvp/tlm/xip_cache.h>

#include <benchmark/benchmark.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <array>
#include <cstring>
#include <vector>

namespace flashvp {
namespace {

using benchmark::State;
using sc_core::sc_time;

constexpr std::uint32_t span = 1U << 20;  ///< The addresses that reads cover.
constexpr std::uint32_t page = 256;
constexpr std::uint32_t write_buffer = 512;
constexpr std::uint32_t sector = 128 * 1024;
constexpr std::uint32_t stride = 4 * 67;  ///< Leaves the page or the stream with every read.

class CopyTarget : public sc_core::sc_module {
public:
    tlm_utils::simple_target_socket<CopyTarget> socket{"socket"};

    explicit CopyTarget(const sc_core::sc_module_name& name) : sc_module(name) {
        socket.register_b_transport(this, &CopyTarget::b_transport);
    }

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
        std::memcpy(payload.get_data_ptr(), &bytes_[payload.get_address()], payload.get_data_length());
        delay += latency_;
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    std::vector<std::uint8_t> bytes_ = std::vector<std::uint8_t>(span + page, 0xff);
    sc_time latency_{10, sc_core::SC_NS};
};

/// A loosely timed initiator that never lets the kernel catch up.
class Initiator : public sc_core::sc_module {
public:
    tlm_utils::simple_initiator_socket<Initiator> socket{"socket"};
    sc_time delay;

    template <typename Socket>
    Initiator(const sc_core::sc_module_name& name, Socket& target) : sc_module(name) {
        socket.bind(target);
        payload_.set_data_ptr(data_.data());
    }

    void read(std::uint64_t address, std::uint32_t bytes) { send(tlm::TLM_READ_COMMAND, address, bytes); }
    void write(std::uint64_t address, std::uint32_t value, std::uint32_t bytes) {
        std::memcpy(data_.data(), &value, sizeof value);
        send(tlm::TLM_WRITE_COMMAND, address, bytes);
    }
    /// Zeros, apart from the first word.
    void write_page(std::uint64_t address, std::uint32_t bytes) {
        send(tlm::TLM_WRITE_COMMAND, address, bytes);
    }
    bool last_was_ok() const { return payload_.is_response_ok(); }

private:
    void send(tlm::tlm_command command, std::uint64_t address, std::uint32_t bytes) {
        payload_.set_command(command);
        payload_.set_address(address);
        payload_.set_data_length(bytes);
        payload_.set_streaming_width(bytes);
        payload_.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
        socket->b_transport(payload_, delay);
    }

    std::array<std::uint8_t, write_buffer> data_{};
    tlm::tlm_generic_payload payload_;
};

/// A broken rule means that a case does not measure what it says.
struct RuleCheck : Observer {
    void on_violation(const Violation& violation) override { throw std::runtime_error(to_string(violation)); }
};

struct SerialSystem : sc_core::sc_module {
    QspiController qspi{"qspi"};
    SpiFlash flash{"flash", Part::load("is25wp256d")};

    SerialSystem(const sc_core::sc_module_name& name, Observer& observer) : sc_module(name) {
        qspi.spi[0].bind(flash.spi);
        flash.set_observer(&observer);
    }
};

struct Platform : sc_core::sc_module {
    RuleCheck rules;
    CopyTarget copy{"copy"};
    Initiator to_copy{"to_copy", copy.socket};
    ParallelFlash parallel{"parallel", Part::load("s29gl128p")};
    Initiator to_parallel{"to_parallel", parallel.bus};
    ParallelFlash buffered{"buffered", Part::load("s29gl128s")};
    Initiator to_buffered{"to_buffered", buffered.bus};
    SpiFlash serial{"serial", Part::load("is25wp256d")};
    SpiHostSocket link{"link"};
    sc_time link_delay;
    SerialSystem mapped{"mapped", rules};
    Initiator to_window{"to_window", mapped.qspi.window};
    SerialSystem driven{"driven", rules};
    Initiator to_registers{"to_registers", driven.qspi.registers};
    SerialSystem cached{"cached", rules};
    XipCache cache{"cache"};
    Initiator to_cache{"to_cache", cache.bus};

    explicit Platform(const sc_core::sc_module_name& name) : sc_module(name) {
        link.bind(serial.spi);
        cache.flash.bind(cached.qspi.window);
        parallel.set_observer(&rules);
        buffered.set_observer(&rules);
        serial.set_observer(&rules);
    }
};

void reads(State& state, Initiator* host, std::uint32_t bytes, std::uint32_t step, std::uint32_t range) {
    std::uint32_t address = 0;
    for ([[maybe_unused]] auto _ : state) {
        host->read(address, bytes);
        address = (address + step) & (range - 1);
    }
    state.SetBytesProcessed(state.iterations() * bytes);
    if (!host->last_was_ok()) {
        state.SkipWithError("the target answered with an error");
    }
}

void unlock(Initiator& host) {
    host.write(0xaaa, 0xaa, 2);
    host.write(0x554, 0x55, 2);
}

void start_erase(Initiator& host, std::uint32_t address) {
    unlock(host);
    host.write(0xaaa, 0x80, 2);
    unlock(host);
    host.write(address, 0x30, 2);
}

void parallel_status_polls(State& state, Initiator* host) {
    constexpr int polls_per_erase = 1'000'000;  // They take less time than the erase.
    const sc_time rest_of_erase(1, sc_core::SC_SEC);
    while (state.KeepRunningBatch(polls_per_erase)) {
        start_erase(*host, span);
        for (int poll = 0; poll < polls_per_erase; ++poll) {
            host->read(span, 2);
        }
        host->delay += rest_of_erase;
    }
}

/// The mean of the writes of a buffered program, the operation itself included.
void parallel_buffer_writes(State& state, Initiator* host) {
    constexpr std::uint32_t words = 32;
    const sc_time program_time(1, sc_core::SC_MS);
    for (std::uint32_t address = 0; state.KeepRunningBatch(words + 5);
         address = (address + 2 * words) % span) {
        unlock(*host);
        host->write(address, 0x25, 2);
        host->write(address, words - 1, 2);
        for (std::uint32_t word = 0; word < words; ++word) {
            host->write(address + 2 * word, 0x1234, 2);
        }
        host->write(address, 0x29, 2);
        host->delay += program_time;
    }
}

/// A full write buffer in one transaction, with its commands and the operation itself.
void parallel_programs(State& state, Initiator* initiator) {
    Initiator& host = *initiator;
    const sc_time program_time(1, sc_core::SC_MS);
    std::uint32_t address = 0;
    for ([[maybe_unused]] auto _ : state) {
        // An ECC page takes one program between erases.
        if (address % sector == 0) {
            state.PauseTiming();
            start_erase(host, address);
            host.delay += sc_time(1, sc_core::SC_SEC);
            host.read(address, 2);
            state.ResumeTiming();
        }
        unlock(host);
        host.write(address, 0x25, 2);
        host.write(address, write_buffer / 2 - 1, 2);
        host.write_page(address, write_buffer);
        host.write(address, 0x29, 2);
        host.delay += program_time;
        address = (address + write_buffer) % span;
    }
    state.SetBytesProcessed(state.iterations() * write_buffer);
}

/// The mean of a write to txdata and a read of rxdata, which together move one byte of a read frame.
void fifo_accesses(State& state, Initiator* host) {
    constexpr std::uint64_t csmode = 0x18, txdata = 0x48, rxdata = 0x4c, fctrl = 0x60;
    const sc_time frame_time(1, sc_core::SC_US);
    host->write(fctrl, 0, 4);
    host->write(csmode, 2, 4);
    const auto exchange = [&](std::uint32_t byte) {
        host->write(txdata, byte, 4);
        host->delay += frame_time;
        host->read(rxdata, 4);
    };
    for (const std::uint32_t byte : {0x03, 0, 0, 0}) {
        exchange(byte);
    }
    while (state.KeepRunningBatch(2)) {
        exchange(0);
    }
    host->write(csmode, 0, 4);
}

/// Each call takes `bytes` from one long read frame.
void link_reads(State& state, Platform* platform, std::size_t bytes) {
    const std::uint8_t header[] = {0x03, 0, 0, 0};
    std::array<std::uint8_t, page> data{};
    platform->link.send(header, sizeof header, platform->link_delay);
    for ([[maybe_unused]] auto _ : state) {
        platform->link.receive(data.data(), bytes, platform->link_delay);
    }
    platform->link.release(platform->link_delay);
    state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(bytes));
}

/// Write enable and page program, the operation itself included. It programs zeros, so it needs no erase.
void link_programs(State& state, Platform* platform) {
    const std::uint8_t write_enable = 0x06;
    std::array<std::uint8_t, 4 + page> frame{0x02};
    const sc_time program_time(1, sc_core::SC_MS);
    sc_time& delay = platform->link_delay;
    for ([[maybe_unused]] auto _ : state) {
        platform->link.send(&write_enable, 1, delay);
        platform->link.release(delay);
        ++frame[2];
        platform->link.send(frame.data(), frame.size(), delay);
        platform->link.release(delay);
        delay += program_time;
    }
    state.SetBytesProcessed(state.iterations() * page);
}

void register_cases(Platform& platform) {
    using benchmark::RegisterBenchmark;
    RegisterBenchmark("baseline/copy", reads, &platform.to_copy, 4, 4, span);
    RegisterBenchmark("small/parallel_read", reads, &platform.to_parallel, 4, 4, span);
    RegisterBenchmark("small/parallel_read_jump", reads, &platform.to_parallel, 4, stride, span);
    RegisterBenchmark("small/parallel_status_poll", parallel_status_polls, &platform.to_parallel);
    RegisterBenchmark("small/parallel_buffer_write", parallel_buffer_writes, &platform.to_parallel);
    RegisterBenchmark("small/window_read", reads, &platform.to_window, 4, 4, span);
    RegisterBenchmark("small/window_read_jump", reads, &platform.to_window, 4, stride, span);
    RegisterBenchmark("small/qspi_fifo", fifo_accesses, &platform.to_registers);
    RegisterBenchmark("small/spi_read", link_reads, &platform, 4);
    RegisterBenchmark("small/cache_hit", reads, &platform.to_cache, 4, 4, XipCacheConfig().size);
    RegisterBenchmark("page/parallel_read", reads, &platform.to_parallel, page, page, span);
    RegisterBenchmark("page/parallel_program", parallel_programs, &platform.to_buffered);
    RegisterBenchmark("page/window_read", reads, &platform.to_window, page, page, span);
    RegisterBenchmark("page/spi_read", link_reads, &platform, page);
    RegisterBenchmark("page/spi_program", link_programs, &platform);
}

}  // namespace
}  // namespace flashvp

int sc_main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
        return 2;
    }
    flashvp::Platform platform("platform");
    sc_core::sc_start(sc_core::SC_ZERO_TIME);
    flashvp::register_cases(platform);
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return 0;
}
