#pragma once

namespace flashvp {

/// How closely a pin-level flash follows the AC tables of its datasheet.
struct PinOptions {
    /// For cycle-based benches: outputs change at once, and setup, hold and pulse times are not checked.
    /// Programs and erases still take their time.
    bool zero_delay = false;
    bool check_contention = true;  ///< Reports `bus-contention` when both sides drive a line.
};

}  // namespace flashvp
