#include "comm/drivers.hpp"

#include "base/interrupt.hpp"

namespace disredu {
namespace {

struct Round {
  Status status;
  std::int64_t sent = 0;
  std::int64_t received = 0;

  [[nodiscard]] Tally pack() const {
    return {{sent, received, status.vertices_left}, {status.bid, status.stopping ? 1 : 0}};
  }
  static Round unpack(const Tally& tally) {
    return {{tally.sum[2], tally.max[0], tally.max[1] != 0}, tally.sum[0], tally.sum[1]};
  }
};

void run_sync(Communicator& comm, Agent& agent, const Pace& pace) {
  Outbox& outbox = agent.outbox();
  outbox.set_threshold(SIZE_MAX);
  while (true) {
    while (agent.work(pace.poll_interval)) check_interrupt();
    agent.settle();
    outbox.seal_all();
    Parcels<std::uint32_t> outgoing = outbox.take_sealed();
    Tally tally = Round{agent.status(), static_cast<std::int64_t>(outgoing.size())}.pack();
    for (const auto& parcel : comm.exchange(std::move(outgoing), &tally)) {
      agent.receive(parcel.rank, parcel.items);
    }
    const Round total = Round::unpack(tally);
    if (!agent.advance(total.status) && total.sent == 0) return;
  }
}

// Mattern's four-counter test. A rank joins a wave only when it has no work and no buffered
// record. If as many messages had been received in one wave as had been sent by the next, nothing
// was in flight between the two, and nothing can wake a rank again.
class Termination {
 public:
  bool detect(const Round& wave, bool released_work) {
    const bool quiet = !released_work && wave.sent == wave.received;
    const bool done = quiet && quiet_count_ == wave.sent;
    quiet_count_ = quiet ? wave.sent : -1;
    return done;
  }

 private:
  std::int64_t quiet_count_ = -1;
};

void run_async(Communicator& comm, Agent& agent, const Pace& pace) {
  Outbox& outbox = agent.outbox();
  outbox.set_threshold(pace.buffer_bytes / sizeof(std::uint32_t));
  Round mine;
  Termination termination;
  Parcel<std::uint32_t> arrived{};
  while (true) {
    check_interrupt();
    bool busy = agent.work(pace.poll_interval);
    if (!busy) {
      agent.settle();
      outbox.seal_all();
    }
    for (auto& parcel : outbox.take_sealed()) {
      comm.post(parcel.rank, std::move(parcel.items));
      ++mine.sent;
    }
    while (comm.poll(arrived)) {
      agent.receive(arrived.rank, arrived.items);
      ++mine.received;
      busy = true;
    }
    if (!busy && !comm.tally_is_open()) {
      mine.status = agent.status();
      comm.start_tally(mine.pack());
    }
    if (const auto tally = comm.tally_is_open() ? comm.test_tally() : std::nullopt) {
      const Round wave = Round::unpack(*tally);
      if (termination.detect(wave, agent.advance(wave.status))) break;
    } else if (!busy) {
      comm.idle();
    }
  }
  comm.end_phase();
}

}  // namespace

void drive(Communicator& comm, Agent& agent, const Pace& pace) {
  if (pace.asynchronous) {
    run_async(comm, agent, pace);
  } else {
    run_sync(comm, agent, pace);
  }
}

}  // namespace disredu
