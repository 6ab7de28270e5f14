#include "models/tlm/bench.h"

namespace flashvp::test {
namespace {

using sc_core::SC_NS;
using sc_core::sc_time;
using testing::ElementsAre;

/// An approximately timed initiator that issues reads as fast as the protocol lets it. Threads that share it
/// take turns, as behind an arbiter.
class PipelinedHost : public sc_core::sc_module,
                      public tlm::tlm_bw_transport_if<>,
                      public tlm::tlm_mm_interface {
public:
    /// The three ways to end a response.
    enum class Ending { completed, updated, end_resp_call };

    tlm::tlm_initiator_socket<> socket{"socket"};
    Ending ending = Ending::completed;
    sc_time response_delay;
    std::vector<Picoseconds> accepted;  ///< END_REQ, in nanoseconds.
    std::vector<Picoseconds> answered;  ///< BEGIN_RESP
    unsigned freed = 0;

    PipelinedHost(const sc_core::sc_module_name& name, BusSocket& target) : sc_module(name) {
        socket.bind(*this);
        socket.bind(target);
    }

    void read(const std::vector<std::uint64_t>& addresses,
              const sc_time& first_delay = sc_core::SC_ZERO_TIME) {
        sc_time delay = first_delay;
        for (const std::uint64_t address : addresses) {
            auto* payload = new tlm::tlm_generic_payload(this);
            payload->acquire();
            payload->set_read();
            payload->set_address(address);
            payload->set_data_ptr(data_.data());
            payload->set_data_length(4);
            payload->set_streaming_width(4);
            tlm::tlm_phase phase = tlm::BEGIN_REQ;
            request_channel_.lock();
            ASSERT_EQ(socket->nb_transport_fw(*payload, phase, delay), tlm::TLM_ACCEPTED);
            payload->release();
            delay = sc_core::SC_ZERO_TIME;
            sc_core::wait(end_req_);
            request_channel_.unlock();
            sc_core::wait(sc_core::SC_ZERO_TIME);
        }
    }

private:
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_time& delay) override {
        const Picoseconds now = TimeScale().now(delay) / nanosecond;
        if (phase == tlm::END_REQ) {
            accepted.push_back(now);
            end_req_.notify(delay);
            return tlm::TLM_ACCEPTED;
        }
        EXPECT_EQ(phase, tlm::BEGIN_RESP);
        EXPECT_TRUE(payload.is_response_ok());
        EXPECT_EQ(data_[3], pattern(payload.get_address() + 3));
        answered.push_back(now);
        if (ending == Ending::end_resp_call) {
            sc_core::sc_spawn([this, &payload] {
                tlm::tlm_phase end = tlm::END_RESP;
                sc_time annotated = response_delay;
                EXPECT_EQ(socket->nb_transport_fw(payload, end, annotated), tlm::TLM_COMPLETED);
            });
            return tlm::TLM_ACCEPTED;
        }
        phase = tlm::END_RESP;
        delay += response_delay;
        return ending == Ending::updated ? tlm::TLM_UPDATED : tlm::TLM_COMPLETED;
    }
    void invalidate_direct_mem_ptr(sc_dt::uint64 /*first*/, sc_dt::uint64 /*last*/) override {}
    void free(tlm::tlm_generic_payload* payload) override {
        ++freed;
        delete payload;
    }

    Bytes data_ = Bytes(4);
    sc_core::sc_event end_req_;
    sc_core::sc_mutex request_channel_{"request_channel"};
};

class FourPhases : public testing::TestWithParam<PipelinedHost::Ending> {};

INSTANTIATE_TEST_SUITE_P(, FourPhases,
                         testing::Values(PipelinedHost::Ending::completed, PipelinedHost::Ending::updated,
                                         PipelinedHost::Ending::end_resp_call));

TEST_P(FourPhases, ARequestWaitsUntilTheResponseBeforeItIsTaken) {
    ParallelFlash flash("flash", Part::load("s29gl128s"));
    PipelinedHost host("host", flash.bus);
    Recorder recorder;
    recorder.traffic = true;
    flash.set_observer(&recorder);
    fill(flash.core());
    host.ending = GetParam();
    host.response_delay = sc_time(1000, SC_NS);
    simulate([&] { host.read({0, 4, 0x100}, sc_time(7, SC_NS)); });

    EXPECT_THAT(host.accepted, ElementsAre(7, 1112, 2142));
    EXPECT_THAT(host.answered, ElementsAre(112, 1142, 2247));
    EXPECT_EQ(host.freed, 3);
    ASSERT_EQ(recorder.accesses.size(), 3);
    EXPECT_EQ(recorder.accesses[1].start, 7 * nanosecond);
    EXPECT_EQ(recorder.accesses[1].latency, 1135 * nanosecond);
    EXPECT_TRUE(recorder.accesses[1].hit);
    EXPECT_FALSE(recorder.accesses[2].hit);
}

TEST(Phases, OneInitiatorGetsTheSameTimesByPhasesAsByBlockingCalls) {
    const std::vector<std::uint64_t> addresses{0, 4, 8, 0x300, 0x304, 0};
    SpiBench blocking;
    QspiController qspi("qspi");
    SpiFlash flash("flash", Part::load("is25wp256d"));
    PipelinedHost host("pipelined", qspi.window);
    qspi.spi[0].bind(flash.spi);
    fill(flash.core());
    std::vector<Picoseconds> ends;
    simulate({[&] { host.read(addresses); },
              [&] {
                  for (const std::uint64_t address : addresses) {
                      blocking.window().read(address);
                      ends.push_back(blocking.host.time / nanosecond);
                  }
              }});
    EXPECT_EQ(host.answered, ends);
    EXPECT_EQ(ends.back(), (530 + 3 * 264 + 2 * 546) * 10);
}

TEST(Phases, TwoInitiatorsContendAndCloseEachOthersPage) {
    ParallelFlash flash("flash", Part::load("s29gl128s"));
    PipelinedHost arbiter("arbiter", flash.bus);
    fill(flash.core());
    simulate({[&] { arbiter.read({0, 4, 8}); }, [&] { arbiter.read({0x100, 0x104, 0x108}); }});
    // Alone, each would need tACC once and then 30 ns a word.
    EXPECT_THAT(arbiter.answered, ElementsAre(105, 210, 315, 420, 525, 630));
    EXPECT_THAT(arbiter.accepted, ElementsAre(0, 105, 210, 315, 420, 525));
}

TEST(Phases, ABlockingCallQueuesBehindARequestInService) {
    ParallelFlash flash("flash", Part::load("s29gl128s"));
    PipelinedHost host("host", flash.bus);
    fill(flash.core());
    simulate([&] {
        host.read({0});
        sc_core::wait(5, SC_NS);
        EXPECT_EQ(blocking_read(*host.socket.operator->(), 4), (105 + 30) * nanosecond);
    });
    EXPECT_THAT(host.answered, ElementsAre(105));
}

}  // namespace
}  // namespace flashvp::test
