#include "search/regions.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "graph/whole_graph.hpp"
#include "search/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::regions;

constexpr double kGoldenRatio = 0.6180339887;

// Small balls, each grown from the oldest vertex on the rim of the earlier ones.
Buffer<LocalId> order_by_balls(const LocalGraph& graph) {
  constexpr std::uint8_t kOnRim = 1;
  constexpr std::uint8_t kOrdered = 2;
  Mask states(graph.locals(), 0);
  Buffer<LocalId> order;
  Buffer<LocalId> rim;
  const auto reach = [&](LocalId v, bool has_room) {
    if (states[v] == kOrdered || (!has_room && states[v] == kOnRim)) return;
    states[v] = has_room ? kOrdered : kOnRim;
    (has_room ? order : rim).push_back(v);
  };
  std::size_t next_on_rim = 0;
  for (LocalId root = 0; order.size() < graph.locals();) {
    const std::size_t begin = order.size();
    reach(next_on_rim < rim.size() ? rim[next_on_rim++] : root++, true);
    for (std::size_t i = begin; i < order.size(); ++i) {
      check_interrupt_at(i, graph.neighbours(order[i]).size());
      for (const LocalId u : graph.neighbours(order[i])) {
        reach(u, order.size() < begin + kLeastRegion);
      }
    }
  }
  return order;
}

}  // namespace

Regions::Regions(const Piece& piece)
    : piece_(piece),
      order_(piece.size() < 2 * kLeastRegion ? all_vertices(piece.graph)
                                             : order_by_balls(piece.graph)) {}

Buffer<LocalId> Regions::next() {
  const std::size_t size = order_.size();
  const std::size_t mean_degree = piece_.graph.all_neighbours().size() / size;
  const std::size_t least = std::max<std::size_t>(kLeastRegion, kLeastNeighbourhoods * mean_degree);
  const std::size_t shares = std::clamp<std::size_t>(size / least, 1, piece_.crew);
  if (dealt_ == per_pass_) {
    ++pass_;
    dealt_ = 0;
    per_pass_ = 1 + (size / shares / kLargestRegion);
  }
  const double turn = std::fmod(kGoldenRatio * static_cast<double>(pass_), 1);
  const auto shift = static_cast<std::size_t>(turn * static_cast<double>(size));
  const std::size_t index = ((piece_.place % shares) * per_pass_) + dealt_++;
  const std::size_t count = shares * per_pass_;
  Buffer<LocalId> region;
  for (std::size_t i = size * index / count; i < size * (index + 1) / count; ++i) {
    region.push_back(order_[(i + shift) % size]);
  }
  return region;
}

}  // namespace disredu
