#pragma once

#include <flashvp/core/flash.h>

#include "tlm/bus/access.h"

#include <cstring>

namespace flashvp {

/// transport_dbg for a flash: it sees the cells whatever mode the part is in, and writes them as a factory
/// programmer would. Before a write, the caller withdraws direct access.
inline std::uint32_t debug_array(Flash& flash, tlm::tlm_generic_payload& payload) {
    const std::uint32_t length = debug_length(payload, flash.part().size());
    if (length == 0) {
        return 0;
    }
    if (payload.is_write()) {
        flash.load(payload.get_address(), payload.get_data_ptr(), length);
    } else {
        std::memcpy(payload.get_data_ptr(), flash.cells() + payload.get_address(), length);
    }
    return length;
}

}  // namespace flashvp
