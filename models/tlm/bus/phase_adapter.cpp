#include "tlm/bus/phase_adapter.h"

#include <utility>

namespace flashvp {

PhaseAdapter::PhaseAdapter(BusSocket& socket, Serve serve) : socket_(socket), serve_(std::move(serve)) {
    sc_core::sc_spawn([this] { run(); }, sc_core::sc_gen_unique_name("phases"));
}

tlm::tlm_sync_enum PhaseAdapter::forward(tlm::tlm_generic_payload& payload, const tlm::tlm_phase& phase,
                                         const sc_core::sc_time& delay) {
    if (phase == tlm::BEGIN_REQ) {
        if (payload.has_mm()) {
            payload.acquire();
        }
        requests_.push_back({&payload, sc_core::sc_time_stamp() + delay});
        requested_.notify(sc_core::SC_ZERO_TIME);
    } else if (phase == tlm::END_RESP) {
        response_taken_.notify(delay);
        return tlm::TLM_COMPLETED;
    }
    return tlm::TLM_ACCEPTED;  // Any other phase is an ignorable one.
}

void PhaseAdapter::run() {
    for (;;) {
        const Request request = next_request();
        tlm::tlm_generic_payload& payload = *request.payload;
        const bool managed = payload.has_mm();

        tlm::tlm_phase phase = tlm::END_REQ;
        sc_core::sc_time delay;
        const bool wants_response = socket_->nb_transport_bw(payload, phase, delay) != tlm::TLM_COMPLETED;

        delay = sc_core::SC_ZERO_TIME;
        serve_(payload, delay, request.arrives);
        sc_core::wait(delay);
        if (wants_response) {
            respond(payload);
        }
        if (managed) {
            payload.release();
        }
    }
}

PhaseAdapter::Request PhaseAdapter::next_request() {
    while (requests_.empty()) {
        sc_core::wait(requested_);
    }
    Request request = requests_.front();
    requests_.pop_front();
    if (request.arrives > sc_core::sc_time_stamp()) {
        sc_core::wait(request.arrives - sc_core::sc_time_stamp());
    }
    return request;
}

void PhaseAdapter::respond(tlm::tlm_generic_payload& payload) {
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    sc_core::sc_time delay;
    if (socket_->nb_transport_bw(payload, phase, delay) == tlm::TLM_ACCEPTED) {
        sc_core::wait(response_taken_);
    } else {
        sc_core::wait(delay);
    }
}

}  // namespace flashvp
