#include "sift/promise.hpp"

#include <cmath>

#include "sift/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::sifting;

void add_best(Buffer<LocalId>& others, const Buffer<double>& promise, double count, Mask& members) {
  const auto last = others.begin() + static_cast<std::ptrdiff_t>(
                                         std::min(count, static_cast<double>(others.size())));
  std::nth_element(others.begin(), last, others.end(),
                   [&](LocalId a, LocalId b) { return promise[a] > promise[b]; });
  std::for_each(others.begin(), last, [&](LocalId u) { members[u] |= promise[u] > -INFINITY; });
}

void add_best_nearby(const Buffer<double>& promise, double breadth, Mask& members) {
  Buffer<LocalId> others;
  std::int64_t chosen = 0;
  for (LocalId v = 0; v < members.size(); ++v) {
    chosen += members[v];
    if (!members[v] && promise[v] > -INFINITY) others.push_back(v);
    if (chosen < kChosenPerStretch && v + 1 < members.size()) continue;
    add_best(others, promise, breadth * static_cast<double>(kChosenPerStretch), members);
    others.clear();
    chosen = 0;
  }
}

// A crowd around one chosen item gets no more places than a few do.
void add_best_rivals(Communicator& comm, const Conflicts& conflicts, const Buffer<double>& promise,
                     double breadth, Mask& members) {
  const Mask chosen = members;
  const double places = std::ceil(breadth * static_cast<double>(kChosenPerStretch) / comm.size());
  Buffer<LocalId> others;
  conflicts.meet(comm, span_of(those_in(chosen)), chosen, [&](bool /*is_chosen*/, auto rivals) {
    others.assign(rivals.begin(), rivals.end());
    add_best(others, promise, places, members);
  });
}

}  // namespace

Buffer<double> promise_beside(Communicator& comm, const Conflicts& conflicts,
                              const Buffer<Weight>& weights, const Mask& chosen) {
  Buffer<Weight> at_stake(weights.size(), 0);
  for (const LocalId v : those_in(chosen)) at_stake[v] = std::max<Weight>(weights[v], 0);
  const Buffer<Weight> losses = conflicts.sum_over_rivals(comm, at_stake);
  Buffer<double> promise(conflicts.size(), -INFINITY);
  for (LocalId v = 0; v < conflicts.size(); ++v) {
    if (weights[v] > 0)
      promise[v] = std::log(static_cast<float>(weights[v]) / static_cast<float>(losses[v] + 1));
  }
  comm.count_work(std::int64_t{4} * conflicts.size());
  return promise;
}

void add_noise(Buffer<double>& promise, const Communicator& comm, std::uint64_t seed,
               double width) {
  Random random(mix(seed, comm.rank()));
  for (double& each : promise) each += width * random.unit();
}

Mask most_promising(Communicator& comm, const Buffer<double>& promise, const Mask& chosen,
                    double breadth) {
  Mask members = chosen;
  const auto others =
      those_with(members.size(), [&](LocalId v) { return !members[v] && promise[v] > -INFINITY; });
  Buffer<double> sample = sample_on_all<double>(
      comm, others.size(), kSampleSize, 0,
      [&](std::size_t i, Buffer<double>& into) { into.push_back(promise[others[i]]); });
  const Tally counts = comm.reduce(
      {{std::count(members.begin(), members.end(), 1), static_cast<std::int64_t>(others.size())}});
  const double share =
      breadth * static_cast<double>(counts.sum[0]) / static_cast<double>(counts.sum[1] + 1);
  const double passed = share * static_cast<double>(sample.size());
  double least = -INFINITY;
  if (passed < static_cast<double>(sample.size())) {
    const auto last = sample.begin() + static_cast<std::ptrdiff_t>(passed);
    std::nth_element(sample.begin(), last, sample.end(), std::greater());
    least = *last;
  }
  for (const LocalId v : others) members[v] = promise[v] >= least ? 1 : 0;
  return members;
}

Mask most_promising_nearby(Communicator& comm, const Conflicts& conflicts,
                           const Buffer<double>& promise, const Mask& chosen, double breadth) {
  Mask members = chosen;
  if (conflicts.items().shape.has_place()) {
    add_best_nearby(promise, breadth, members);
  } else {
    add_best_rivals(comm, conflicts, promise, breadth, members);
  }
  return members;
}

}  // namespace disredu
