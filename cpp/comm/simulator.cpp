#include "comm/simulator.hpp"

#include <cstring>
#include <map>
#include <memory>
#include <queue>
#include <stdexcept>
#include <tuple>

#include "base/random.hpp"
#include "comm/fiber.hpp"

namespace disredu {
namespace {

using Time = std::int64_t;

struct Message {
  Envelope envelope;
  const void* data;
  std::int64_t number;  // among the sender's sends
};

class SimulatedRank;

// The clock, the wake-up calls and the state of the collectives.
struct Network {
  struct WakeUp {
    Time time;
    int rank;
    bool operator<(const WakeUp& other) const {
      return std::tie(time, rank) > std::tie(other.time, other.rank);
    }
  };

  explicit Network(std::uint64_t seed) : random(seed) {}

  // Mostly short and sometimes very long, so that news can be several steps late.
  Time delay() { return 1 + random.below(std::uint64_t{2} << (2 * random.below(5))); }

  Time wake_later(int rank, Time earliest = 0) {
    const Time time = std::max(now + delay(), earliest);
    wake_ups.push({time, rank});
    return time;
  }

  Random random;
  Time now = 0;
  std::priority_queue<WakeUp> wake_ups;
  std::vector<std::unique_ptr<SimulatedRank>> ranks;
  Tally tally;
  std::size_t tally_shares = 0;
  std::vector<char> gathered;
  std::vector<void*> gather_targets;
  std::int64_t gathers = 0;
};

class SimulatedRank final : public Transport {
 public:
  SimulatedRank(Network& network, int rank, const std::function<void(Transport&)>& body)
      : network_(network), rank_(rank), fiber_([this, &body] { body(*this); }) {}

  Fiber& fiber() { return fiber_; }
  [[nodiscard]] bool has_mail() const { return !inbox_.empty(); }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(network_.ranks.size()); }

  void start_send(int target, int tag, const void* data, std::size_t bytes) override {
    Time& arrival = last_arrival_[target];
    arrival = network_.wake_later(target, arrival);
    const auto number = first_open_send_ + static_cast<std::int64_t>(received_.size());
    received_.push_back(false);
    network_.ranks[target]->inbox_.emplace(arrival, Message{{rank_, tag, bytes}, data, number});
  }

  std::size_t open_sends() override {
    for (; !received_.empty() && received_.front(); ++first_open_send_) received_.pop_front();
    return received_.size();
  }

  std::optional<Envelope> probe(int tag) override {
    if (network_.random.below(4) == 0) {
      network_.wake_later(rank_);
      fiber_.pause();
      paused_since_idle_ = true;
    }
    for (const auto& [arrival, message] : inbox_) {
      if (arrival > network_.now) break;
      if (tag == kAnyTag || tag == message.envelope.tag) return message.envelope;
    }
    return std::nullopt;
  }

  // Reads the sender's memory only now, so a buffer that was freed too early is caught.
  void receive(const Envelope& envelope, void* data) override {
    const auto found = std::find_if(inbox_.begin(), inbox_.end(), [&](const auto& entry) {
      const Envelope& other = entry.second.envelope;
      return other.source == envelope.source && other.tag == envelope.tag;
    });
    if (data != nullptr) std::memcpy(data, found->second.data, envelope.bytes);
    SimulatedRank& sender = *network_.ranks[envelope.source];
    sender.received_[found->second.number - sender.first_open_send_] = true;
    network_.wake_later(envelope.source);
    inbox_.erase(found);
  }

  void start_tally(const Tally& share) override {
    if (network_.tally_shares++ == 0) {
      network_.tally = share;
    } else {
      network_.tally.merge(share);
    }
    if (network_.tally_shares < network_.ranks.size()) return;
    network_.tally_shares = 0;
    for (const auto& other : network_.ranks) {
      other->total_ = network_.tally;
      other->total_arrival_ = network_.wake_later(other->rank_);
    }
  }

  std::optional<Tally> test_tally() override {
    if (total_arrival_ > network_.now) return std::nullopt;
    return std::exchange(total_, std::nullopt);
  }

  void all_gather(const void* mine, std::size_t bytes, void* all) override {
    network_.gathered.resize(bytes * network_.ranks.size());
    std::memcpy(&network_.gathered[bytes * rank_], mine, bytes);
    network_.gather_targets.push_back(all);
    const std::int64_t number = network_.gathers;
    if (network_.gather_targets.size() == network_.ranks.size()) {
      for (void* target : std::exchange(network_.gather_targets, {})) {
        std::memcpy(target, network_.gathered.data(), network_.gathered.size());
      }
      ++network_.gathers;
      for (int other = 0; other < size(); ++other) network_.wake_later(other);
    }
    while (network_.gathers == number) fiber_.pause();
  }

  // A pause in probe() may have used up a wake-up call meant for something else.
  void idle() override {
    if (!std::exchange(paused_since_idle_, false)) fiber_.pause();
  }

 private:
  Network& network_;
  int rank_;
  Fiber fiber_;
  std::multimap<Time, Message> inbox_;
  std::map<int, Time> last_arrival_;
  std::deque<bool> received_;
  std::int64_t first_open_send_ = 0;
  std::optional<Tally> total_;
  Time total_arrival_ = 0;
  bool paused_since_idle_ = false;
};

}  // namespace

void simulate(int ranks, std::uint64_t seed, const std::function<void(Communicator&)>& program,
              std::size_t chunk_bytes) {
  std::exception_ptr error;
  std::deque<Communicator> comms;  // here, since a deadlocked rank never frees what is on its stack
  const std::function<void(Transport&)> body = [&](Transport& transport) {
    try {
      Communicator& comm = comms[transport.rank()];
      comm.guarded([&] { program(comm); });
    } catch (...) {
      if (transport.rank() == 0) error = std::current_exception();
    }
  };

  Network network(seed);
  for (int rank = 0; rank < ranks; ++rank) {
    network.ranks.push_back(std::make_unique<SimulatedRank>(network, rank, body));
    network.wake_later(rank);
  }
  for (const auto& rank : network.ranks) comms.emplace_back(*rank, chunk_bytes);
  while (!network.wake_ups.empty()) {
    const Network::WakeUp next = network.wake_ups.top();
    network.wake_ups.pop();
    network.now = next.time;
    Fiber& fiber = network.ranks[next.rank]->fiber();
    if (!fiber.finished()) fiber.resume();
  }
  for (const auto& rank : network.ranks) {
    if (!rank->fiber().finished()) throw std::logic_error("the simulated ranks deadlocked");
    if (rank->has_mail()) throw std::logic_error("a simulated message was never received");
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace disredu
