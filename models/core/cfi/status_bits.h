#pragma once

#include <cstdint>

namespace flashvp::cfi {

/// What a read gives in place of data while an operation runs, is suspended or has failed.
namespace dq {
inline constexpr std::uint8_t data_polling = 0x80;  ///< DQ7
inline constexpr std::uint8_t toggle = 0x40;        ///< DQ6
inline constexpr std::uint8_t failed = 0x20;        ///< DQ5
inline constexpr std::uint8_t erasing = 0x08;       ///< DQ3
inline constexpr std::uint8_t erase_toggle = 0x04;  ///< DQ2
inline constexpr std::uint8_t aborted = 0x02;       ///< DQ1

/// DQ7 while this value is being programmed.
constexpr std::uint8_t programming(std::uint16_t value) {
    return ~value & data_polling;
}
}  // namespace dq

/// The status register.
namespace sr {
inline constexpr std::uint8_t ready = 0x80;              ///< DRB
inline constexpr std::uint8_t erase_suspended = 0x40;    ///< ESSB
inline constexpr std::uint8_t erase_failed = 0x20;       ///< ESB
inline constexpr std::uint8_t program_failed = 0x10;     ///< PSB
inline constexpr std::uint8_t buffer_aborted = 0x08;     ///< WBASB
inline constexpr std::uint8_t program_suspended = 0x04;  ///< PSSB
inline constexpr std::uint8_t sector_locked = 0x02;      ///< SLSB
inline constexpr std::uint8_t continuity = 0x01;
}  // namespace sr

}  // namespace flashvp::cfi
