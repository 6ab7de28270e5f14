#pragma once

#include <flashvp/tlm/ports.h>

#include <deque>
#include <functional>

namespace flashvp {

/// Serves the four phases of the base protocol from a blocking function, one transaction at a time. END_REQ
/// goes out when service begins, which is only once the previous response has been taken.
class PhaseAdapter {
public:
    /// Like b_transport; `arrived` is the time of BEGIN_REQ.
    using Serve = std::function<void(tlm::tlm_generic_payload&, sc_core::sc_time& delay,
                                     const sc_core::sc_time& arrived)>;

    PhaseAdapter(BusSocket& socket, Serve serve);

    tlm::tlm_sync_enum forward(tlm::tlm_generic_payload& payload, const tlm::tlm_phase& phase,
                               const sc_core::sc_time& delay);

private:
    struct Request {
        tlm::tlm_generic_payload* payload;
        sc_core::sc_time arrives;
    };

    [[noreturn]] void run();
    Request next_request();
    void respond(tlm::tlm_generic_payload& payload);

    BusSocket& socket_;
    Serve serve_;
    std::deque<Request> requests_;
    sc_core::sc_event requested_;
    sc_core::sc_event response_taken_;
};

}  // namespace flashvp
