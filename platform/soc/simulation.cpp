#include "soc/simulation.h"

#include "core/text/units.h"
#include "core/text/words.h"
#include "cpu/gdb/gdb_server.h"
#include "log/log.h"
#include "log/observer_list.h"
#include "log/violation_log.h"
#include "soc/console/host_pacer.h"
#include "soc/console/stop_signals.h"
#include "soc/soc.h"

#include <algorithm>
#include <cstring>

namespace flashvp {
namespace {

constexpr const char* strict_reason = "a rule was broken under --strict";

}  // namespace

class Simulation::Impl : public sc_core::sc_module {
public:
    Impl(const sc_core::sc_module_name& name, Board&& described, const SimulationOptions& options);

    std::optional<RunResult> run_until(Picoseconds time);
    void stop(int exit_status, std::string reason);
    Picoseconds now() const { return std::max(scale_.now(), board.cpu_enabled ? soc.cpu.local_time() : 0); }
    std::string_view function_at(std::uint64_t address) const;

    Board board;
    const BootImage boot;
    ObserverList observers;
    Console console;
    Soc soc;
    ViolationLog violations;

private:
    SC_HAS_PROCESS(Impl);

    /// Knows until when some flash is busy.
    struct BusyWatch final : Observer {
        void on_operation(const OperationEvent& event) override {
            if (event.stage == OperationStage::started || event.stage == OperationStage::resumed) {
                until = std::max(until, event.end);
            }
        }

        Picoseconds until = 0;
    };

    Console::Host console_host(const SimulationOptions& options);
    CpuEnvironment cpu_host();
    void watch_milestones();
    void reach(std::size_t milestone, Picoseconds time);
    void watch_violations();
    HostLocation location_of(std::uint64_t pc) const { return {pc, std::string(function_at(pc))}; }

    void start();
    void run_kernel_until(Picoseconds time);
    void run_span();
    bool must_stop();
    int read_character();
    bool wait_for_input();
    void on_cpu_stopped();
    void on_pause();
    void finish();

    TimeScale scale_;
    BusyWatch busy_;
    HostPacer pacer_{console};
    std::unique_ptr<GdbServer> gdb_;
    sc_core::sc_event pause_;
    sc_core::sc_event wake_;
    RunResult result_;
    std::size_t next_event_ = 0;
    bool started_ = false;
    bool paused_ = false;
    bool stopped_ = false;
    bool finished_ = false;
};

Simulation::Impl::Impl(const sc_core::sc_module_name& name, Board&& described,
                       const SimulationOptions& options)
    : sc_module(name),
      board(std::move(described)),
      boot(load_boot_image(board)),
      console(board, console_host(options)),
      soc("soc", board, boot, console, cpu_host()),
      violations({board.strict, board.allowed}) {
    watch_milestones();
    watch_violations();
    observers.add(busy_);
    if (options.gdb_port) {
        gdb_ = std::make_unique<GdbServer>(soc.cpu.debug_target(), *options.gdb_port);
    }
    soc.fit_flashes(options.make_rtl_subsystem);
    if (options.read_standard_input) {
        console.open_standard_input();
    }
    tlm::tlm_global_quantum::instance().set(scale_.to_sc_time(board.quantum));
    soc.cpu.set_time_limit(board.max_time);

    SC_METHOD(on_cpu_stopped);
    sensitive << soc.cpu.stopped_event();
    dont_initialize();
    SC_METHOD(on_pause);
    sensitive << pause_;
    dont_initialize();
}

Console::Host Simulation::Impl::console_host(const SimulationOptions& options) {
    // Under a debugger, output must not wait for the end of a slice.
    return {options.console_output, !options.gdb_port,
            [this](int exit_status, std::string reason) { stop(exit_status, std::move(reason)); },
            [this](std::size_t milestone, Picoseconds time) { reach(milestone, time); }};
}

CpuEnvironment Simulation::Impl::cpu_host() {
    CpuEnvironment host;
    host.write_console = [this](std::string_view text) {
        for (const char character : text) {
            console.print(character, now());
        }
    };
    host.read_console = [this] { return read_character(); };
    host.wait_for_input = [this] { return wait_for_input(); };
    host.expects_reset = [this] {
        return std::any_of(board.events.begin() + static_cast<std::ptrdiff_t>(next_event_),
                           board.events.end(), [](const ScheduledEvent& event) { return event.restarts(); });
    };
    return host;
}

void Simulation::Impl::watch_milestones() {
    for (const Milestone& milestone : board.milestones) {
        const std::size_t index = result_.milestones.size();
        result_.milestones.push_back({milestone.name});
        if (const Symbol* symbol = milestone.symbol.empty() ? nullptr : boot.symbols.find(milestone.symbol)) {
            soc.cpu.when_reached(symbol->address, [this, index](Picoseconds time) { reach(index, time); });
        } else if (!milestone.symbol.empty() && board.firmware.origin && board.cpu_enabled) {
            // Firmware from the command line need not have the symbols of the board's own.
            std::vector<std::string> names;
            for (const Symbol& function : boot.symbols.functions()) {
                names.push_back(function.name);
            }
            milestone.origin.fail(unknown_choice("symbol", milestone.symbol, names));
        }
    }
}

void Simulation::Impl::reach(std::size_t milestone, Picoseconds time) {
    Picoseconds& first = result_.milestones[milestone].time;
    first = std::min(first, time);
}

void Simulation::Impl::watch_violations() {
    violations.set_locator([this] {
        console.flush();
        return board.cpu_enabled ? location_of(soc.cpu.pc()) : HostLocation{};
    });
    violations.set_strict_handler([this] { stop(3, strict_reason); });
    observers.add(violations);
}

std::string_view Simulation::Impl::function_at(std::uint64_t address) const {
    const Symbol* symbol = boot.symbols.function_at(address);
    return symbol != nullptr ? std::string_view(symbol->name) : std::string_view();
}

void Simulation::Impl::stop(int exit_status, std::string reason) {
    if (std::exchange(stopped_, true)) {
        return;
    }
    result_.exit_status = exit_status;
    result_.reason = std::move(reason);
    result_.time = now();
    soc.cpu.stop();
    if (sc_core::sc_get_status() == sc_core::SC_RUNNING) {
        sc_core::sc_pause();
    }
}

void Simulation::Impl::on_pause() {
    paused_ = true;
    // A CPU that is due in this very delta cycle sees the event, and does not run ahead.
    wake_.notify(sc_core::SC_ZERO_TIME);
    sc_core::sc_pause();
}

void Simulation::Impl::on_cpu_stopped() {
    const std::optional<CpuStop>& cause = soc.cpu.stop_cause();
    if (!cause) {
        return;
    }
    const std::string_view function = function_at(cause->pc);
    const std::string place = function.empty() ? "" : fmt::format(" [in {}]", function);
    const std::string* awaited = console.script().awaited();
    const std::string unmet =
        awaited != nullptr ? "; the console script still waited for " + quoted_text(*awaited) : "";
    switch (cause->reason) {
    case CpuStop::Reason::requested: return;
    case CpuStop::Reason::killed: return stop(0, "the debugger ended the run");
    case CpuStop::Reason::crashed: return stop(1, "the firmware crashed: " + cause->account + place);
    case CpuStop::Reason::stuck: return stop(4, cause->account + place + unmet);
    case CpuStop::Reason::time_limit:
        return stop(4,
                    fmt::format("the time limit passed at {}{}", to_string(location_of(cause->pc)), unmet));
    case CpuStop::Reason::exited:
        if (cause->exit_code != 0) {
            return stop(1, fmt::format("the firmware reported failure, code {}", cause->exit_code));
        }
        return stop(awaited != nullptr ? 1 : 0, "the firmware reported success" + unmet);
    }
}

void Simulation::Impl::start() {
    soc.set_observer(observers);
    soc.power_on();
    if (gdb_) {
        log::info("waiting for GDB on 127.0.0.1:{}", gdb_->port());
    }
}

bool Simulation::Impl::must_stop() {
    if (const int signal = take_stop_signal(); signal != 0) {
        stop(128 + signal, fmt::format("stopped by a signal ({}) at {}", ::strsignal(signal),
                                       to_string(location_of(soc.cpu.pc()))));
    }
    return stopped_;
}

int Simulation::Impl::read_character() {
    console.listen();
    if (console.input_size() == 0 && !pacer_.await_input(never, [this] { return must_stop(); })) {
        return -1;
    }
    const int character = console.next_input();
    console.drop_input();
    return character;
}

// Simulated time stands still meanwhile, but a time limit runs out at the pace of the wall clock.
bool Simulation::Impl::wait_for_input() {
    const bool input_helps = soc.cpu.asleep()
                                 ? console.interrupt_driven() && soc.plic.forwards(board.uart_interrupt)
                                 : console.input_size() == 0;
    if (!input_helps) {
        return false;
    }
    if (pacer_.await_input(board.max_time - std::min(board.max_time, now()),
                           [this] { return must_stop(); })) {
        return true;
    }
    if (console.input_may_come() && !stopped_) {
        wake_.notify(scale_.to_sc_time(board.max_time - std::min(board.max_time, scale_.now())));
        return true;
    }
    return stopped_;
}

void Simulation::Impl::run_span() {
    const Picoseconds time = scale_.now();
    const bool elaborated = sc_core::sc_start_of_simulation_invoked();
    if (elaborated && !sc_core::sc_pending_activity()) {
        return stop(board.cpu_enabled ? 4 : 0, "nothing is left to happen");
    }
    const Picoseconds quiet_for =
        elaborated ? scale_.to_picoseconds(sc_core::sc_time_to_pending_activity()) : 0;
    const bool guest_waits =
        time >= busy_.until && console.input_may_come() && (soc.cpu.asleep() || console.polling_terminal());
    Picoseconds span = pacer_.next_span(quiet_for, guest_waits);
    if (!board.cpu_enabled) {
        if (time >= board.max_time) {
            return stop(4, "the time limit passed");
        }
        span = std::min(span, board.max_time - time);
    }
    if (!stopped_) {
        sc_core::sc_start(scale_.to_sc_time(span));
    }
}

void Simulation::Impl::run_kernel_until(Picoseconds time) {
    paused_ = false;
    if (time != never) {
        pause_.notify(scale_.to_sc_time(time - std::min(time, scale_.now())));
    }
    while (!paused_ && !must_stop()) {
        run_span();
    }
}

// Scheduled events happen between runs of the kernel, so that they equal the calls that a campaign makes.
std::optional<RunResult> Simulation::Impl::run_until(Picoseconds time) {
    if (!std::exchange(started_, true)) {
        start();
    }
    while (!stopped_ && next_event_ < board.events.size() && board.events[next_event_].time <= time) {
        const ScheduledEvent& event = board.events[next_event_];
        if (event.time > scale_.now() || event.restarts()) {
            run_kernel_until(event.time);
        }
        if (!stopped_) {
            ++next_event_;
            soc.perform(event);
        }
    }
    run_kernel_until(time);
    if (stopped_ && !std::exchange(finished_, true)) {
        finish();
    }
    console.flush();
    console.check_output();
    return stopped_ ? std::optional(result_) : std::nullopt;
}

void Simulation::Impl::finish() {
    console.close_standard_input();
    soc.finish_operations(result_.time);
    if (violations.strict_failure() && result_.exit_status == 0) {
        result_.exit_status = 3;
        result_.reason = strict_reason;
    }
    result_.instructions = soc.cpu.instructions();
    for (const LoggedViolation& entry : violations.entries()) {
        result_.violations.push_back(
            {entry.first, entry.count, entry.location.pc.value_or(0), entry.location.name, entry.allowed});
    }
    if (gdb_) {
        gdb_->report_exit(result_.exit_status);
    }
}

Simulation::Simulation(Board board, const SimulationOptions& options)
    : impl_(std::make_unique<Impl>("board", std::move(board), options)) {}

Simulation::~Simulation() = default;

void Simulation::add_observer(Observer& observer) {
    impl_->observers.add(observer);
}

Bus& Simulation::bus() {
    return impl_->soc.bus;
}

Cpu* Simulation::cpu() {
    return impl_->board.cpu_enabled ? &impl_->soc.cpu : nullptr;
}

RunResult Simulation::run() {
    return impl_->run_until(never).value_or(RunResult{});
}

std::optional<RunResult> Simulation::run_until(Picoseconds time) {
    return impl_->run_until(time);
}

void Simulation::power_cycle() {
    impl_->soc.power_cycle();
}

void Simulation::stop(int exit_status, std::string reason) {
    impl_->stop(exit_status, std::move(reason));
}

void Simulation::set_max_time(Picoseconds time) {
    impl_->board.max_time = time;
    impl_->soc.cpu.set_time_limit(time);
}

const Board& Simulation::board() const {
    return impl_->board;
}

Flash* Simulation::flash(Memory memory) {
    return impl_->soc.flash(memory);
}

Picoseconds Simulation::now() const {
    return impl_->now();
}

std::uint64_t Simulation::pc() const {
    return impl_->soc.cpu.pc();
}

std::string_view Simulation::function_at(std::uint64_t address) const {
    return impl_->function_at(address);
}

const SymbolTable& Simulation::symbols() const {
    return impl_->boot.symbols;
}

const ViolationLog& Simulation::violations() const {
    return impl_->violations;
}

}  // namespace flashvp
