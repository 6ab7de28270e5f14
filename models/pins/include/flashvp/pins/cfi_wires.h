#pragma once

#include <systemc>

#include <cstdint>

namespace flashvp {

/// The signals between a parallel flash and its host. Each side has its own DQ levels and output enables.
struct CfiWires : sc_core::sc_module {
    explicit CfiWires(const sc_core::sc_module_name& name) : sc_module(name) {}

    sc_core::sc_signal<std::uint32_t> address{"address"};
    sc_core::sc_signal<std::uint32_t> host_dq{"host_dq"};
    sc_core::sc_signal<std::uint32_t> host_oe{"host_oe"};
    sc_core::sc_signal<std::uint32_t> flash_dq{"flash_dq"};
    sc_core::sc_signal<std::uint32_t> flash_oe{"flash_oe"};
    sc_core::sc_signal<bool> ce_n{"ce_n", true};
    sc_core::sc_signal<bool> oe_n{"oe_n", true};
    sc_core::sc_signal<bool> we_n{"we_n", true};

    /// Binds the ports of these names, as CfiNorPins has them.
    template <typename Module>
    void connect(Module& module) {
        module.address(address);
        module.host_dq(host_dq);
        module.host_oe(host_oe);
        module.flash_dq(flash_dq);
        module.flash_oe(flash_oe);
        module.ce_n(ce_n);
        module.oe_n(oe_n);
        module.we_n(we_n);
    }
};

}  // namespace flashvp
