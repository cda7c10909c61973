#include "comm/drivers.hpp"

#include <algorithm>

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "comm/tuning.hpp"

namespace disredu {
namespace {

struct Round {
  Status status;
  std::int64_t sent = 0;
  std::int64_t received = 0;
  std::int64_t busy_ranks = 0;

  [[nodiscard]] Tally pack() const {
    return {{sent, received, status.vertices_left, busy_ranks},
            {status.bid, status.stopping ? 1 : 0}};
  }
  static Round unpack(const Tally& tally) {
    return {{tally.sum[2], tally.max[0], tally.max[1] != 0, tally.sum[0] - tally.sum[1]},
            tally.sum[0],
            tally.sum[1],
            tally.sum[3]};
  }
};

void run_sync(Communicator& comm, Agent& agent, const Pace& pace) {
  Outbox& outbox = agent.outbox();
  outbox.set_threshold(SIZE_MAX);
  // Over the rounds so far: this rank's messages in, and all ranks' messages out.
  std::int64_t received = 0;
  std::int64_t sent_by_all = 0;
  while (true) {
    while (agent.work(pace.poll_interval)) check_interrupt();
    agent.settle();
    outbox.seal_all();
    Parcels<std::uint32_t> outgoing = outbox.take_sealed();
    Tally tally =
        Round{agent.status(), static_cast<std::int64_t>(outgoing.size()), received}.pack();
    for (const auto& parcel : comm.exchange(std::move(outgoing), &tally)) {
      agent.receive(parcel.rank, parcel.items);
      ++received;
    }
    Round total = Round::unpack(tally);
    expect(total.received == sent_by_all, "a round has lost or repeated a message");
    sent_by_all += total.sent;
    total.status.messages_under_way = total.sent;
    if (!agent.advance(total.status) && total.sent == 0) return;
  }
}

// Mattern's four-counter test. A wave counts only if no rank had work or a buffered
// record. If as many messages had been received in one wave as had been sent by the next, nothing
// was in flight between the two, and nothing can wake a rank again. Before the first wave, none had
// been received.
class Termination {
 public:
  bool detect(const Round& wave, bool released_work) {
    expect(
        wave.sent >= last_.sent && wave.received >= last_.received && wave.sent >= last_.received,
        "more messages have arrived than were sent");
    last_ = wave;
    const bool quiet = !released_work && wave.sent == wave.received;
    const bool done = quiet && quiet_count_ == wave.sent;
    quiet_count_ = quiet ? wave.sent : -1;
    return done;
  }

 private:
  Round last_;
  std::int64_t quiet_count_ = 0;
};

// Carries an agent's records without blocking, and counts the messages.
class Post {
 public:
  // Collective.
  Post(Communicator& comm, Agent& agent, std::size_t buffer_bytes)
      : comm_(comm), agent_(agent), buffer_bytes_(buffer_bytes), relay_(comm.rank(), comm.size()) {
    agent.outbox().set_threshold(buffer_bytes / sizeof(std::uint32_t));
    relays_ =
        relay_.pays_for(comm.size()) &&
        relay_.pays_for(comm.sum(static_cast<std::int64_t>(agent.outbox().peers())) / comm.size());
  }

  // Sends the full buffers, or all.
  void send(bool all) {
    if (all) agent_.outbox().seal_all();
    Parcels<std::uint32_t> parcels = agent_.outbox().take_sealed();
    if (relays_) {
      for (const auto& [target, words] : parcels) {
        relay_.add(target, words.data(), words.size() * sizeof(std::uint32_t));
      }
      parcels = relay_.take(all ? 1 : buffer_bytes_);
    }
    counts.sent += static_cast<std::int64_t>(parcels.size());
    for (auto& [target, words] : parcels) comm_.post(target, std::move(words));
  }

  // Returns whether anything came.
  bool receive() {
    const std::int64_t before = counts.received;
    for (; comm_.poll(arrived_); ++counts.received) {
      if (!relays_) {
        agent_.receive(arrived_.rank, arrived_.items);
        continue;
      }
      relay_.unpack(arrived_.items, [&](int source, const std::uint32_t* words, std::size_t bytes) {
        records_.assign(words, words + (bytes / sizeof(std::uint32_t)));
        agent_.receive(source, records_);
      });
    }
    return counts.received > before;
  }

  [[nodiscard]] bool is_empty() { return agent_.outbox().is_empty() && relay_.take().empty(); }

  Round counts;

 private:
  Communicator& comm_;
  Agent& agent_;
  std::size_t buffer_bytes_;
  Relay relay_;
  bool relays_ = false;
  Parcel<std::uint32_t> arrived_{};
  Words records_;
};

void run_async(Communicator& comm, Agent& agent, const Pace& pace) {
  Post post(comm, agent, pace.buffer_bytes);
  Round& mine = post.counts;
  Termination termination;
  const std::size_t flush_interval =
      1 + (agent.outbox().peers() / static_cast<std::size_t>(tuning::exchange::kMessagesPerSlice));
  std::int64_t work_since_wave = 0;
  // Slices of work since the rank was last idle, and how many of them precede the next flush.
  std::size_t slices = 0;
  std::size_t next_flush = flush_interval;
  while (true) {
    const std::size_t next_poll =
        slices + std::clamp<std::size_t>(slices, 1, tuning::exchange::kMostSlicesPerPoll);
    bool busy = true;
    for (; busy && slices < next_poll; ++slices) {
      check_interrupt();
      busy = agent.work(pace.poll_interval);
      work_since_wave += busy ? pace.poll_interval : 0;
    }
    if (!busy) slices = 0;
    const bool flushes = !busy || slices >= next_flush;
    if (flushes) {
      agent.settle();
      next_flush = slices + flush_interval;
    }
    post.send(flushes);
    if (post.receive()) {
      work_since_wave += busy ? 0 : pace.poll_interval;
      busy = true;
    }
    if (!comm.tally_is_open() &&
        (!busy || work_since_wave >= tuning::exchange::kWorkBetweenWaves)) {
      mine.status = busy ? Status() : agent.status();
      mine.busy_ranks = busy ? 1 : 0;
      work_since_wave = 0;
      comm.start_tally(mine.pack());
    }
    std::optional<Tally> tally = comm.tally_is_open() ? comm.test_tally() : std::nullopt;
    // Only a message or the end of the wave can bring work, and others wait for either to be seen.
    while (!busy && !tally && !post.receive()) {
      comm.idle();
      tally = comm.test_tally();
    }
    if (!tally) continue;
    const Round wave = Round::unpack(*tally);
    const bool is_early = wave.busy_ranks > 0;
    const bool released_work = (!is_early || wave.status.stopping) && agent.advance(wave.status);
    if (termination.detect(wave, released_work || is_early)) break;
  }
  expect(post.is_empty(), "an exchange ends with records unsent");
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
