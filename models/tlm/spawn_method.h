#pragma once

#include <systemc>

#include <utility>

namespace flashvp {

/// Adds a method process to the module under construction. It runs at the start, and whenever `event` fires.
template <typename Function>
void spawn_method(const char* name, const sc_core::sc_event& event, Function function) {
    sc_core::sc_spawn_options options;
    options.spawn_method();
    options.set_sensitivity(&event);
    sc_core::sc_spawn(std::move(function), name, &options);
}

}  // namespace flashvp
