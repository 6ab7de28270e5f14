#pragma once

#include <flashvp/core/cfi_nor.h>
#include <flashvp/pins/pin_options.h>
#include <flashvp/tlm/ports.h>

#include <systemc>

#include <cstdint>
#include <memory>

namespace flashvp {

/// A parallel NOR flash at its pins, with access times and setup, hold and pulse checks. Until tACC, tPACC,
/// tCE and tOE have passed, DQ carries the inverse of the cells. Lines that nobody drives read 1. Drive
/// strength, edge rates and high voltages are left out. See CfiNor for what the chip models.
class CfiNorPins final : public sc_core::sc_module {
public:
    sc_core::sc_in<std::uint32_t> address{"address"};  ///< Counts words. With BYTE# low, DQ15 is A-1.
    sc_core::sc_in<std::uint32_t> host_dq{"host_dq"};
    sc_core::sc_in<std::uint32_t> host_oe{"host_oe"};     ///< One bit for each DQ line.
    sc_core::sc_out<std::uint32_t> flash_dq{"flash_dq"};  ///< 1 for the lines that the part does not drive.
    sc_core::sc_out<std::uint32_t> flash_oe{"flash_oe"};
    sc_core::sc_in<bool> ce_n{"ce_n"};
    sc_core::sc_in<bool> oe_n{"oe_n"};
    sc_core::sc_in<bool> we_n{"we_n"};
    OptionalInput byte_n{"byte_n"};  ///< If unbound, the constructor's `width` holds.
    OptionalInput wp_n{"wp_n"};      ///< These two are high if unbound.
    OptionalInput reset_n{"reset_n"};
    OptionalOutput ready{"ready"};  ///< RY/BY#

    /// Throws Error if the part is not parallel or lacks the width, or the options or the image are bad.
    CfiNorPins(const sc_core::sc_module_name& name, const Part& part, const FlashOptions& options = {},
               const PinOptions& pin_options = {}, DataWidth width = DataWidth::x16);
    ~CfiNorPins() override;

    /// The chip, for its cells, wear and faults.
    CfiNor& core();
    /// The observer must outlive its use here. Null, as at first, means sc_report.
    void set_observer(Observer* observer);
    /// Cuts the power and restores it. Returns the absolute time from which the part can be used again.
    Picoseconds power_cycle();
    /// The time that the datasheet gives the last read cycle, tACC or tPACC: for a zero-delay bench that
    /// keeps its own account of time.
    Picoseconds read_cycle_time() const;

private:
    void follow_pins();

    struct Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace flashvp
