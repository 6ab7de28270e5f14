#pragma once

#include <flashvp/core/observer.h>

#include "core/die/cell_array.h"
#include "core/die/operation_timer.h"
#include "core/spi/description/description.h"

#include <functional>
#include <vector>

namespace flashvp::spi {

/// Work that keeps a part busy.
struct Operation {
    OperationKind kind{};
    const Command* command = nullptr;
    CellArray* cells = nullptr;  ///< The array or the OTP area; null if it changes neither.
    std::vector<Range> sectors;  ///< What an erase clears, in order; the one range of a program.
    std::vector<std::uint8_t> data;
    std::function<void()> on_finish;  ///< For what changes all at once or not at all.
    Range target;                     ///< In the array; empty for any other operation.
    Range suspended_area;             ///< Out of use while it is suspended; empty if it cannot be.
    bool fails = false;
    OperationTimer timer;

    /// Gives the cells what they hold when `progress` (0 to 1) of the work is done.
    void apply(double progress) const;
};

}  // namespace flashvp::spi
