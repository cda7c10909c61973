#include "sift/beliefs.hpp"

#include <cmath>
#include <numeric>

#include "base/interrupt.hpp"
#include "comm/solo_transport.hpp"
#include "items/element_sums.hpp"
#include "items/listing.hpp"
#include "sift/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::sifting;

constexpr double kLargestLogActivity = 300;
// An element's total must keep the digits of what the other sets say.
constexpr double kLoudestMessage = 1e10;
constexpr std::size_t kWorkPerMessage = 2;
constexpr std::size_t kWorkPerExchange = 1 << 13;
constexpr std::size_t kWorkPerExchangedElement = 3;

class Propagation {
 public:
  Propagation(Communicator& comm, const Conflicts& sets, const Buffer<Weight>& weights,
              double temperature)
      : beliefs(sets.size()),
        comm_(comm),
        elements_(sets.items().elements),
        sums_(comm, sets),
        activities_(sets.size()),
        messages_(elements_.items.size(), 0),
        totals_(sets.items().element_ids.size(), 0) {
    for (LocalId v = 0; v < sets.size(); ++v) {
      activities_[v] =
          std::exp(std::min(static_cast<double>(weights[v]) / temperature, kLargestLogActivity));
    }
  }

  void sweep(double reinforcement) {
    const std::size_t batches = comm_.size() > 1 ? kBatchesPerSweep : 1;
    for (std::size_t batch = 0; batch < batches; ++batch) {
      Buffer<double> changes = totals_;
      for (LocalId v = batch; v < beliefs.size(); v += batches) update(v, reinforcement);
      if (comm_.size() == 1) break;
      for (std::size_t e = 0; e < totals_.size(); ++e)
        changes[e] = std::exchange(totals_[e], changes[e]) - changes[e];
      sums_.combine(changes);
      for (std::size_t e = 0; e < totals_.size(); ++e) totals_[e] += changes[e];
    }
    comm_.count_work(static_cast<std::int64_t>(messages_.size()));
  }

  Buffer<double> beliefs;

 private:
  void update(LocalId v, double reinforcement) {
    check_interrupt_at(v);
    const Span<const LocalId> elements = elements_[v];
    double* messages = messages_.data() + elements_.offsets[v];
    const auto crowding = [&](std::size_t i) {
      return std::max(1.0, 1 + totals_[elements[i]] - messages[i]);
    };
    double product = 1;
    for (std::size_t i = 0; i < elements.size(); ++i) product *= crowding(i);
    const double odds = activities_[v] / product;
    for (std::size_t i = 0; i < elements.size(); ++i) {
      const double change = (std::min(odds * crowding(i), kLoudestMessage) - messages[i]) / 2;
      messages[i] += change;
      totals_[elements[i]] += change;
    }
    beliefs[v] = odds;
    activities_[v] *= 1 + (reinforcement * odds / (1 + odds));
  }

  Communicator& comm_;
  const Lists<LocalId>& elements_;
  ElementSums sums_;
  Buffer<double> activities_;
  // From each set to each of its elements: the odds of the set if it did not need that one.
  Buffer<double> messages_;
  Buffer<double> totals_;
};

Buffer<double> propagate(Communicator& comm, const Conflicts& sets, const Buffer<Weight>& weights,
                         double temperature, double work) {
  const std::size_t exchange =
      kWorkPerExchange + (kWorkPerExchangedElement * sets.items().element_ids.size());
  const std::int64_t work_per_sweep = comm.max(
      static_cast<std::int64_t>(1 + (kWorkPerMessage * sets.items().elements.items.size()) +
                                (comm.size() > 1 ? kBatchesPerSweep * exchange : 0)));
  const auto sweeps = static_cast<int>(
      std::clamp(work / static_cast<double>(work_per_sweep), kLeastSweeps, kMostSweeps));
  Propagation propagation(comm, sets, weights, temperature);
  for (int sweep = 0; sweep < kSweepsToSettle; ++sweep) propagation.sweep(0);
  for (int sweep = 0; sweep < sweeps; ++sweep) propagation.sweep(kReinforcement / sweeps);
  return std::move(propagation.beliefs);
}

Items copy_of_all(Communicator& comm, const Items& own) {
  Buffer<std::int64_t> offsets(comm.rank() == 0 ? 1 : 0, 0);
  Buffer<GlobalId> ids;
  for (LocalId v = 0; v < own.size(); ++v) {
    offsets.push_back(static_cast<std::int64_t>(own.elements[v].size()));
    for (const LocalId element : own.elements[v]) ids.push_back(own.element_ids[element]);
  }
  offsets = comm.join_on_all(std::move(offsets));
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  ids = comm.join_on_all(std::move(ids));
  Items all;
  all.set_elements(span_of(offsets), span_of(ids));
  return all;
}

}  // namespace

Buffer<double> packing_beliefs(Communicator& comm, const Conflicts& sets,
                               const Buffer<Weight>& weights, double temperature, double work) {
  const auto entries = comm.sum(static_cast<std::int64_t>(sets.items().elements.items.size()));
  if (comm.size() == 1 || static_cast<double>(entries) > kCopiedPart * few_arcs(0))
    return propagate(comm, sets, weights, temperature, work);
  // Thousands of exchanges would take longer than the sweeps. Every rank gets the same beliefs.
  SoloTransport transport;
  Communicator alone(transport);
  const Buffer<Weight> all_weights = comm.join_on_all(weights);
  const Conflicts all(alone, copy_of_all(comm, sets.items()), 0);
  const Buffer<double> beliefs = propagate(alone, all, all_weights, temperature, work);
  comm.count_work(alone.traffic().work);
  const auto first = beliefs.begin() + sets.given().starts[comm.rank()];
  return {first, first + sets.size()};
}

}  // namespace disredu
