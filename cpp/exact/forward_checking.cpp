#include "exact/forward_checking.hpp"

#include <numeric>

#include "base/bits.hpp"
#include "base/vectorised.hpp"

namespace disredu {
namespace {

constexpr std::size_t kMostCliques = 128;
constexpr std::size_t kLargestClique = 32;
constexpr std::size_t kLanes = 8;
// A key is a clique's count of vertices, above its number. A decided clique's is beyond all others.
constexpr int kNumberBits = 8;
constexpr std::uint32_t kDecided = 1U << 20;

// Without an instruction of its own, so that it vectorises.
std::uint32_t bits_in(std::uint32_t word) {
  word -= (word >> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >> 2) & 0x33333333);
  word = (word + (word >> 4)) & 0x0f0f0f0f;
  word += word >> 8;
  return (word + (word >> 16)) & 0x3f;
}

}  // namespace

bool ForwardChecking::suits(const LocalGraph& graph, const Lists<LocalId>& cliques) {
  if (cliques.size() > kMostCliques || cliques.items.size() != graph.locals()) return false;
  for (std::size_t c = 0; c < cliques.size(); ++c) {
    if (cliques[c].size() > kLargestClique) return false;
  }
  return true;
}

ForwardChecking::ForwardChecking(const LocalGraph& graph, const Lists<LocalId>& cliques)
    : cliques_(cliques),
      width_((cliques.size() + kLanes - 1) / kLanes * kLanes),
      allowed_(graph.locals() * width_, ~Domain{0}),
      domains_((cliques.size() + 1) * width_, 0),
      handicaps_(width_, kDecided) {
  std::vector<std::pair<std::size_t, Domain>> places(graph.locals());
  for (std::size_t c = 0; c < cliques.size(); ++c) {
    handicaps_[c] = c;
    for (std::size_t i = 0; i < cliques[c].size(); ++i) {
      places[cliques[c][i]] = {c, Domain{1} << i};
      domains_[c] |= Domain{1} << i;
    }
  }
  for (std::size_t place = 0; place < cliques.items.size(); ++place) {
    for (const LocalId u : graph.neighbours(cliques.items[place]))
      allowed_[(place * width_) + places[u].first] &= ~places[u].second;
  }
  levels_.reserve(cliques.size());
  levels_.push_back({0, domains_[0], domains_[0], 0});
  handicaps_[0] = kDecided;
}

ForwardChecking::Answer ForwardChecking::search(std::int64_t& work) {
  const auto work_per_step = static_cast<std::int64_t>(2 + (width_ / kLanes));
  for (; work > 0; work -= work_per_step) {
    while (levels_.back().untried == 0) {
      handicaps_[levels_.back().clique] = levels_.back().clique;
      levels_.pop_back();
      if (levels_.empty()) return Answer::kNone;
    }
    Level& level = levels_.back();
    level.taken = cliques_.offsets[level.clique] + lowest(level.untried);
    level.untried &= level.untried - 1;
    if (levels_.size() == cliques_.size()) return Answer::kFound;
    Domain* __restrict next = &domains_[levels_.size() * width_];
    const Domain* __restrict before = next - width_;
    const Domain* __restrict allowed = &allowed_[level.taken * width_];
    const std::uint32_t* __restrict handicaps = handicaps_.data();
    std::uint32_t least = UINT32_MAX;
    for (std::size_t c = 0, end = width_ / kLanes * kLanes; c < end; ++c) {
      next[c] = before[c] & allowed[c];
      least = std::min(least, (bits_in(next[c]) << kNumberBits) + handicaps[c]);
    }
    if (least >> kNumberBits == 0) continue;
    const std::uint32_t clique = least % (1U << kNumberBits);
    levels_.push_back({clique, next[clique], next[clique], 0});
    handicaps_[clique] = kDecided;
  }
  return Answer::kOpen;
}

ForwardChecking::Answer ForwardChecking::advance(std::int64_t& work) {
  return vectorised([&] { return search(work); });
}

std::vector<LocalId> ForwardChecking::set() const {
  std::vector<LocalId> members;
  members.reserve(levels_.size());
  for (const Level& level : levels_) members.push_back(cliques_.items[level.taken]);
  return members;
}

double ForwardChecking::fraction_done() const {
  double done = 0;
  double branch = 1;
  for (const Level& level : levels_) {
    branch /= count_bits(level.all);
    done += branch * std::max(static_cast<int>(count_bits(level.all - level.untried)) - 1, 0);
  }
  return done;
}

}  // namespace disredu
