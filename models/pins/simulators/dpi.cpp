// The DPI-C functions that hdl/flashvp_link.sv imports. Their types are those of svdpi.h, spelt in plain C so
// that building them needs no simulator.

#include "pins/simulators/hdl_flash.h"

#include <cmath>

namespace {

flashvp::HdlFlash& flash_of(void* handle) {
    return *static_cast<flashvp::HdlFlash*>(handle);
}

}  // namespace

extern "C" {

void* flashvp_open(const char* instance, int parallel, const char* part, const char* image, int write_back,
                   double busy_scale, int zero_delay, double step_ns, const char* corner, const char* speed,
                   const char* registers, int seed, const char* allow, int precision, int polled) {
    return flashvp::HdlFlash::open({instance, parallel != 0, part, image, write_back != 0, busy_scale,
                                    zero_delay != 0, step_ns, corner, speed, registers,
                                    static_cast<std::uint32_t>(seed), allow, precision, false, polled != 0})
        .release();
}

unsigned long long flashvp_step(void* handle, unsigned long long ticks, unsigned long long pins) {
    return flash_of(handle).step(ticks, pins, 0);
}

unsigned long long flashvp_wake_delay(void* handle) {
    return flash_of(handle).wake_delay();
}

double flashvp_tick_seconds(int precision) {
    return std::pow(10.0, precision);
}

int flashvp_violations(void* handle) {
    return static_cast<int>(flash_of(handle).violations());
}

void flashvp_close(void* handle) {
    const std::unique_ptr<flashvp::HdlFlash> flash(static_cast<flashvp::HdlFlash*>(handle));
    flash->finish();
}

}  // extern "C"
