// $flashvp_attach, which hdl/flashvp_link.sv calls under Icarus Verilog. From then on the flash follows one
// vector and drives another by callbacks, in the simulator's own ticks, so no timescale matters.

#include "pins/simulators/hdl_flash.h"

#include <vpi_user.h>

#include <string>

namespace flashvp {
namespace {

s_vpi_value value_of(vpiHandle object, int format) {
    s_vpi_value value{};
    value.format = format;
    vpi_get_value(object, &value);
    return value;
}

/// The arguments of the system task that is being called, in order.
class TaskArguments {
public:
    TaskArguments() : iterator_(vpi_iterate(vpiArgument, vpi_handle(vpiSysTfCall, nullptr))) {}
    ~TaskArguments() { vpi_free_object(iterator_); }
    TaskArguments(const TaskArguments&) = delete;
    TaskArguments& operator=(const TaskArguments&) = delete;

    vpiHandle object() { return vpi_scan(iterator_); }
    int integer() { return value_of(object(), vpiIntVal).value.integer; }
    double real() { return value_of(object(), vpiRealVal).value.real; }
    std::string text() { return value_of(object(), vpiStringVal).value.str; }

private:
    vpiHandle iterator_;
};

class VpiFlash {
public:
    VpiFlash(std::unique_ptr<HdlFlash> flash, TaskArguments& arguments)
        : flash_(std::move(flash)),
          pins_(arguments.object()),
          outputs_(arguments.object()),
          violations_(arguments.object()) {
        call_back<&VpiFlash::queue_step>(cbValueChange, 0, pins_);
        call_back<&VpiFlash::finish>(cbEndOfSimulation);
        queue_step();
    }

private:
    template <void (VpiFlash::*Method)()>
    void call_back(int reason, std::uint64_t delay = 0, vpiHandle object = nullptr) {
        s_vpi_time time{vpiSimTime, static_cast<PLI_UINT32>(delay >> 32), static_cast<PLI_UINT32>(delay), 0};
        s_vpi_value no_value{};
        no_value.format = vpiSuppressVal;
        s_cb_data callback{};
        callback.reason = reason;
        callback.cb_rtn = [](p_cb_data data) -> PLI_INT32 {
            (reinterpret_cast<VpiFlash*>(data->user_data)->*Method)();
            return 0;
        };
        callback.obj = object;
        callback.time = &time;
        callback.value = &no_value;
        callback.user_data = reinterpret_cast<PLI_BYTE8*>(this);
        vpi_free_object(vpi_register_cb(&callback));
    }

    // The flash looks at its pins once they have settled, so it sees no glitch between delta cycles.
    void queue_step() {
        if (!step_queued_) {
            step_queued_ = true;
            call_back<&VpiFlash::step>(cbReadWriteSynch);
        }
    }

    void step() {
        step_queued_ = false;
        s_vpi_time time{vpiSimTime, 0, 0, 0};
        vpi_get_time(nullptr, &time);
        // X and Z count as 1 on the data and control pins, and as 0 on the address and SCK.
        const s_vpi_vecval* words = value_of(pins_, vpiVectorVal).value.vector;
        const std::uint64_t pins = join(words[1].aval & ~words[1].bval, words[0].aval | words[0].bval);
        const auto clashing = static_cast<std::uint16_t>(words[0].aval & words[0].bval);

        const std::uint64_t outputs = flash_->step(join(time.high, time.low), pins, clashing);
        if ((outputs & HdlFlash::wake_bit) != 0) {
            call_back<&VpiFlash::queue_step>(cbAfterDelay, flash_->wake_delay());
        }
        if ((outputs & HdlFlash::violated_bit) != 0) {
            put(violations_, flash_->violations(), 0);
        }
        const auto unknown = static_cast<std::uint16_t>(outputs >> HdlFlash::unknown_shift);
        put(outputs_, outputs | unknown, unknown);
    }

    void finish() {
        flash_->finish();
        delete this;
    }

    static std::uint64_t join(std::uint32_t high, std::uint32_t low) {
        return std::uint64_t{high} << 32 | low;
    }

    static void put(vpiHandle variable, std::uint64_t bits, std::uint16_t unknown) {
        s_vpi_vecval words[] = {{static_cast<PLI_INT32>(bits), unknown},
                                {static_cast<PLI_INT32>(bits >> 32), 0}};
        s_vpi_value value{};
        value.format = vpiVectorVal;
        value.value.vector = words;
        vpi_put_value(variable, &value, nullptr, vpiNoDelay);
    }

    std::unique_ptr<HdlFlash> flash_;
    vpiHandle pins_;
    vpiHandle outputs_;
    vpiHandle violations_;
    bool step_queued_ = false;
};

PLI_INT32 attach(PLI_BYTE8* /*unused*/) {
    vpiHandle link = vpi_handle(vpiScope, vpi_handle(vpiSysTfCall, nullptr));
    TaskArguments arguments;
    HdlSettings settings;
    settings.instance = vpi_get_str(vpiFullName, vpi_handle(vpiScope, link));
    settings.parallel = arguments.integer() != 0;
    settings.part = arguments.text();
    settings.image = arguments.text();
    settings.write_back = arguments.integer() != 0;
    settings.busy_scale = arguments.real();
    settings.zero_delay = arguments.integer() != 0;
    settings.step_ns = arguments.real();
    settings.corner = arguments.text();
    settings.speed = arguments.text();
    settings.registers = arguments.text();
    settings.seed = static_cast<std::uint32_t>(arguments.integer());
    settings.allow = arguments.text();
    settings.precision = vpi_get(vpiTimePrecision, nullptr);
    settings.four_state = true;

    if (std::unique_ptr<HdlFlash> flash = HdlFlash::open(settings)) {
        new VpiFlash(std::move(flash), arguments);  // it lives until the end of the simulation
    } else {
        constexpr int bad_input = 2;
        vpip_set_return_value(bad_input);
        vpi_control(vpiFinish, 0);
    }
    return 0;
}

void register_attach() {
    s_vpi_systf_data task{};
    task.type = vpiSysTask;
    task.tfname = "$flashvp_attach";
    task.calltf = attach;
    vpi_register_systf(&task);
}

}  // namespace
}  // namespace flashvp

extern "C" {
void (*vlog_startup_routines[])() = {flashvp::register_attach, nullptr};
}
