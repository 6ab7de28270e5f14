#pragma once

#include <flashvp/tlm/qspi_controller.h>

#include <array>
#include <cstdint>

namespace flashvp::qspi {

/// The registers by offset.
enum class Register : std::uint8_t {
    sckdiv = 0x00,
    sckmode = 0x04,
    csid = 0x10,
    csdef = 0x14,
    csmode = 0x18,
    delay0 = 0x28,
    delay1 = 0x2c,
    extradel = 0x38,
    sampledel = 0x3c,
    fmt = 0x40,
    txdata = 0x48,
    rxdata = 0x4c,
    txmark = 0x50,
    rxmark = 0x54,
    fctrl = 0x60,
    ffmt = 0x64,
    ie = 0x70,
    ip = 0x74,
};

inline constexpr std::uint64_t register_block_size = 0x1000;
inline constexpr std::uint64_t registers_end = 0x80;  ///< From here up the block reads 0.

struct Field {
    Register in;
    std::uint8_t shift;
    std::uint8_t width;

    constexpr std::uint32_t max() const { return (1U << width) - 1; }
    constexpr std::uint32_t place(std::uint32_t value) const { return value << shift; }
};

namespace field {
inline constexpr Field divider{Register::sckdiv, 0, 12};
inline constexpr Field cssck{Register::delay0, 0, 8};
inline constexpr Field sckcs{Register::delay0, 16, 8};
inline constexpr Field intercs{Register::delay1, 0, 8};
inline constexpr Field interxfr{Register::delay1, 16, 8};
inline constexpr Field proto{Register::fmt, 0, 2};
inline constexpr Field lsb_first{Register::fmt, 2, 1};
inline constexpr Field transmit_only{Register::fmt, 3, 1};
inline constexpr Field len{Register::fmt, 16, 4};
inline constexpr Field window_enable{Register::fctrl, 0, 1};
inline constexpr Field cmd_en{Register::ffmt, 0, 1};
inline constexpr Field addr_len{Register::ffmt, 1, 3};
inline constexpr Field pad_cnt{Register::ffmt, 4, 4};
inline constexpr Field cmd_proto{Register::ffmt, 8, 2};
inline constexpr Field addr_proto{Register::ffmt, 10, 2};
inline constexpr Field data_proto{Register::ffmt, 12, 2};
inline constexpr Field cmd_code{Register::ffmt, 16, 8};
inline constexpr Field pad_code{Register::ffmt, 24, 8};
}  // namespace field

inline constexpr std::uint32_t csmode_hold = 2;
inline constexpr std::uint32_t csmode_off = 3;
inline constexpr std::uint32_t undefined_proto = 3;        ///< The others mean 2^proto lanes.
inline constexpr std::uint32_t not_ready_flag = 1U << 31;  ///< txdata.full and rxdata.empty
inline constexpr std::uint32_t tx_watermark = 1U << 0;     ///< In ie and ip.
inline constexpr std::uint32_t rx_watermark = 1U << 1;

/// The registers that hold what was written. txdata, rxdata and ip read 0 here.
class Registers {
public:
    /// Throws Error if a setting does not fit.
    explicit Registers(const QspiConfig& config);

    void reset() { values_ = reset_values_; }

    std::uint32_t operator[](Register name) const { return values_[index(name)]; }
    std::uint32_t operator[](const Field& field) const {
        return ((*this)[field.in] >> field.shift) & field.max();
    }

    /// What the register would hold after a write to the bytes in `enabled`.
    std::uint32_t after_write(Register name, std::uint32_t value, std::uint32_t enabled) const;
    void set(Register name, std::uint32_t value) { values_[index(name)] = value; }

private:
    using Words = std::array<std::uint32_t, registers_end / 4>;

    static constexpr std::size_t index(Register name) { return static_cast<std::size_t>(name) / 4; }
    void declare(Register name, std::uint32_t reset_value, std::uint32_t writable);

    Words values_{};
    Words reset_values_{};
    Words writable_{};
};

}  // namespace flashvp::qspi
