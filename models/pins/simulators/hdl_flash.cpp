#include "pins/simulators/hdl_flash.h"

#include "pins/model/cfi_pin_model.h"
#include "pins/model/spi_pin_model.h"

#include <fmt/core.h>

#include <exception>
#include <utility>

namespace flashvp {

template <typename Model, typename Decoder>
std::uint64_t HdlFlash::step_model(Model& model, std::uint64_t ticks, std::uint64_t pins,
                                   std::uint16_t clashing, Decoder decode) noexcept {
    const std::uint32_t violations_before = violations();
    try {
        clock_.advance(ticks);
        if (clock_.now() == 0) {
            warn_of_stopped_time(pins);
        }
        // A wire does not say who drives it. On the part's own lines, the host shows only where it disagrees.
        const std::uint16_t disagreeing = ((pins ^ output_.level) | clashing) & ~output_.unknown;
        const std::uint16_t host_lines = ~output_.driven | disagreeing;
        model.set_inputs(clock_.now(), decode(host_lines));
        if (const std::uint16_t taken = model.output().driven & ~output_.driven; taken != 0) {
            // The wires need not change when the part takes them over, so no further step may come.
            model.set_inputs(clock_.now(), decode(static_cast<std::uint16_t>(host_lines & ~taken)));
        }
        model.settle(clock_.horizon());
        output_ = model.output();
        wake_delay_ = clock_.wake_for(model.next_change());
    } catch (const std::exception& error) {
        BenchLog::print("error", fmt::format("{}: {}", flash_->name(), error.what()));
        return failed_bit;
    }
    return output_.level | std::uint64_t{output_.driven} << driven_shift |
           std::uint64_t{output_.unknown} << unknown_shift | (output_.ready ? ready_bit : 0) |
           (wake_delay_ != 0 ? wake_bit : 0) | (violations() != violations_before ? violated_bit : 0);
}

namespace {

constexpr unsigned first_control_bit = 16;
constexpr unsigned first_address_bit = 32;

bool control(std::uint64_t pins, unsigned index) {
    return (pins >> (first_control_bit + index) & 1) != 0;
}

PinOptions pin_options_of(const HdlSettings& settings) {
    return {settings.zero_delay || settings.step() != 0};
}

class HdlSpiFlash final : public HdlFlash {
public:
    explicit HdlSpiFlash(const HdlSettings& settings)
        : HdlFlash(settings),
          model_(static_cast<SpiNor&>(flash()), pin_options_of(settings), settings.four_state),
          sees_open_lines_(settings.four_state) {}

    std::uint64_t step(std::uint64_t ticks, std::uint64_t pins, std::uint16_t clashing) noexcept override {
        if (!sees_open_lines_) {
            look_for_pull_up(ticks, pins);
        }
        return step_model(model_, ticks, pins, clashing, [this, pins](std::uint16_t driven) {
            SpiPinInputs inputs;
            if (!sees_open_lines_) {
                inputs.wp_n = inputs.hold_n = true;
            }
            inputs.host = {static_cast<std::uint8_t>(pins & 0xf), static_cast<std::uint8_t>(driven & 0xf)};
            inputs.cs_n = control(pins, 0);
            inputs.reset_n = control(pins, 1);
            inputs.sck = (pins >> first_address_bit & 1) != 0;
            return inputs;
        });
    }

private:
    // Verilator drops the module's pull-ups when its ports are bits of a vector, and shows open lines as 0.
    void look_for_pull_up(std::uint64_t ticks, std::uint64_t pins) {
        constexpr std::uint64_t io3 = 1 << 3;
        const bool selected = !control(pins, 0);
        if (std::exchange(selected_, selected) || !selected) {
            return;
        }
        sees_open_lines_ = (pins & io3) != 0;
        if (!sees_open_lines_ && ticks != 0 && !std::exchange(warned_, true)) {
            BenchLog::print("warning",
                            flash().name() +
                                ": IO3 is low as CS# falls. It is taken as open, and HOLD# and WP# as high, "
                                "until a frame starts with IO3 high. If it is open, declare the data lines "
                                "tri1; if the host drives it low, a real part may ignore the frame");
        }
    }

    SpiPinModel model_;
    bool sees_open_lines_;
    bool selected_ = false;
    bool warned_ = false;
};

class HdlCfiFlash final : public HdlFlash {
public:
    explicit HdlCfiFlash(const HdlSettings& settings)
        : HdlFlash(settings), model_(static_cast<CfiNor&>(flash()), pin_options_of(settings)) {}

    std::uint64_t step(std::uint64_t ticks, std::uint64_t pins, std::uint16_t clashing) noexcept override {
        return step_model(model_, ticks, pins, clashing, [pins](std::uint16_t driven) {
            CfiPinInputs inputs;
            inputs.data = static_cast<std::uint16_t>(pins);
            inputs.driven = driven;
            inputs.ce_n = control(pins, 0);
            inputs.reset_n = control(pins, 1);
            inputs.oe_n = control(pins, 2);
            inputs.we_n = control(pins, 3);
            inputs.byte_n = control(pins, 4);
            inputs.wp_n = control(pins, 5);
            inputs.address = static_cast<std::uint32_t>(pins >> first_address_bit);
            return inputs;
        });
    }

private:
    CfiPinModel model_;
};

}  // namespace

std::unique_ptr<HdlFlash> HdlFlash::open(const HdlSettings& settings) noexcept {
    try {
        if (settings.parallel) {
            return std::make_unique<HdlCfiFlash>(settings);
        }
        return std::make_unique<HdlSpiFlash>(settings);
    } catch (const std::exception& error) {
        BenchLog::print("error", fmt::format("{}: {}", settings.instance, error.what()));
        return nullptr;
    }
}

HdlFlash::HdlFlash(const HdlSettings& settings)
    : log_(settings.instance, settings.allowed_rules()), clock_(settings), flash_(settings.make_flash()) {
    flash_->set_observer(&log_);
}

void HdlFlash::finish() noexcept {
    try {
        flash_->wait_until_ready(clock_.now());
        log_.print_summary();
    } catch (const std::exception& error) {
        BenchLog::print("error", fmt::format("{}: {}", flash_->name(), error.what()));
    }
}

void HdlFlash::warn_of_stopped_time(std::uint64_t pins) {
    constexpr std::uint64_t more_than_settling = 64;
    if (std::exchange(pins_at_time_zero_, pins) != pins && ++changes_at_time_zero_ == more_than_settling) {
        BenchLog::print("warning", fmt::format("{}: the pins move but the simulator's time stays at 0, so no "
                                               "program or erase can end. Advance the time, or set STEP_NS",
                                               flash_->name()));
    }
}

}  // namespace flashvp
