#pragma once

#include <flashvp/core/observer.h>

#include <cstdint>

namespace flashvp::cfi {

/// What an operation does to cells. They change only when it ends, one way or another.
class CellWork {
public:
    virtual ~CellWork() = default;

    /// The operation can no longer be cancelled.
    virtual void begin(Picoseconds /*now*/) {}
    /// False if it failed.
    virtual bool finish() = 0;
    /// Reset or power loss stopped it at `progress`, from 0 to 1.
    virtual void interrupt(double progress) = 0;
    /// True if this byte of the array cannot be read while the operation is suspended.
    virtual bool hides(std::uint64_t /*address*/) const { return false; }
};

/// An embedded operation, as its command sets it up.
struct Operation {
    OperationKind kind{};
    const char* name = "";  ///< For messages: "a sector erase".
    Picoseconds duration = 0;
    std::uint64_t address = 0;  ///< The span of the array that it changes, if any.
    std::uint64_t size = 0;
    CellWork* work = nullptr;
    bool suspendable = false;  ///< Needs `work`.

    std::uint8_t polling_bits = 0;  ///< DQ7 and DQ3.
    bool dq2_toggles_everywhere = false;
    std::uint8_t error_bits = 0;  ///< Set in the status register at its end,
    bool halts = false;           ///< when the part may also stay busy with DQ5 set.
};

}  // namespace flashvp::cfi
