#include "bound/edge_cover.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "bound/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::edge_cover;

using Wide = __int128;

// The heaviest weight is scaled to at least this many bits, so that a factor has half as many.
constexpr int kScaledBits = 52;
constexpr double kLargestWholeFactor = 0x1p31;
// The first pass only measures a guess.
constexpr int kLeastPasses = 2;
constexpr std::ptrdiff_t kArcsAhead = 48;

}  // namespace

// An edge's share is the product of a factor at each end. In each pass a vertex moves its factor
// towards the one with which its edges would cover its weight exactly. What they leave uncovered is
// added, and all sums are whole numbers, so any factors give a true bound.
Weight bound_by_edges(Communicator& comm, const LocalGraph& graph, Monitor& monitor) {
  const Buffer<Weight>& weights = graph.rows().weights;
  const Weight heaviest =
      comm.max(weights.empty() ? 1 : *std::max_element(weights.begin(), weights.end()));
  const int shift = std::max(0, kScaledBits + __builtin_clzll(heaviest | 1) - 64);
  const auto to_factor = [](double value) {
    return static_cast<std::uint32_t>(std::clamp(value, 1.0, kLargestWholeFactor));
  };
  Buffer<std::uint32_t> factors(graph.size());
  Buffer<std::uint32_t> next(graph.size());
  for (LocalId v = 0; v < graph.locals(); ++v) {
    factors[v] = to_factor(std::sqrt(static_cast<double>(weights[v] << shift) /
                                     static_cast<double>(load_of(graph.rows(), v))));
  }
  Wide least = kMaxWeightSum;
  const double start = monitor.seconds();
  const double end = start + (kShareOfTime * (monitor.deadline().value_or(INFINITY) - start));
  const LocalId* arcs_end = graph.all_neighbours().end();
  for (int pass = 0; pass < kPasses; ++pass) {
    if (comm.any(monitor.should_stop() || (pass >= kLeastPasses && monitor.seconds() > end))) break;
    graph.update_ghosts(comm, factors);
    Wide twice = 0;
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v, graph.neighbours(v).size());
      std::int64_t around = 0;
      for (const LocalId& u : graph.neighbours(v)) {
        if (arcs_end - &u > kArcsAhead) prefetch_memory(&factors[(&u)[kArcsAhead]]);
        around += factors[u];
      }
      const Weight weight = weights[v] << shift;
      const Wide covered = Wide{around} * factors[v];
      twice += covered + (2 * std::max<Wide>(weight - covered, 0));
      // The neighbours move too, so a whole step would overshoot.
      const double half_step =
          std::sqrt(static_cast<double>(weight) / (1 + (static_cast<double>(around) * factors[v])));
      next[v] = to_factor(factors[v] * half_step * std::sqrt(half_step));
    }
    comm.count_work(graph.rows().arcs());
    factors.swap(next);
    Wide total = 0;
    for (const Wide each : comm.all_gather(twice)) total += each;
    least = std::min(least, total >> (shift + 1));
  }
  return static_cast<Weight>(least);
}

}  // namespace disredu
