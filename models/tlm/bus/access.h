#pragma once

#include <flashvp/tlm/bus_extensions.h>

#include <tlm>

#include <cstdint>

namespace flashvp {

/// A read or write of adjacent bytes, inside the target's range.
struct Access {
    tlm::tlm_generic_payload& payload;  ///< The transaction that this is all or part of.
    std::uint64_t offset;
    std::uint8_t* data;
    std::uint32_t bytes;
    bool write;
    Picoseconds time;  ///< When it starts; the target moves it to the end.
    bool hit = false;  ///< Out. See AccessEvent::hit.

    /// Null if the initiator sent none.
    AccessHints* hints() const { return payload.get_extension<AccessHints>(); }
    /// See AccessHints::operation_until.
    void hint_operation_until(Picoseconds until) const {
        if (AccessHints* given = until != 0 ? hints() : nullptr) {
            given->operation_until = until;
        }
    }
    bool is_fetch() const {
        const AccessHints* given = hints();
        return given != nullptr && given->instruction_fetch;
    }
};

/// How many of a debug transaction's bytes lie inside a target of this size.
inline std::uint32_t debug_length(const tlm::tlm_generic_payload& payload, std::uint64_t size) {
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND || payload.get_address() >= size) {
        return 0;
    }
    const std::uint64_t room = size - payload.get_address();
    return room < payload.get_data_length() ? static_cast<std::uint32_t>(room) : payload.get_data_length();
}

}  // namespace flashvp
