#include "bound/clusters.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "bound/tuning.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kWorkPerTie = 24;

struct Tie {
  LocalId low;
  LocalId high;
  float strength;
};

Buffer<Tie> ties_of(const PricedRows& priced, Random& random) {
  Buffer<Tie> ties;
  for (std::size_t r = 0; r < priced.rows.size(); ++r) {
    const Span<const LocalId> row = priced.rows.members[r];
    // A cycle lists its vertices in order.
    const std::size_t reach =
        priced.rows.limits[r] > 1 ? 1 : std::min(tuning::clusters::kMostTies, row.size() / 2);
    const float strength = static_cast<float>(priced.multipliers[r]) * priced.rows.limits[r] /
                           static_cast<float>(row.size() * reach + 1);
    for (std::size_t i = 0; i < row.size(); ++i) {
      for (std::size_t step = 1; step <= reach; ++step) {
        ties.push_back(
            {row[i], row[(i + step) % row.size()],
             strength * (1 + (tuning::clusters::kNoise * static_cast<float>(random.unit())))});
      }
    }
  }
  return ties;
}

}  // namespace

Buffer<LocalId> cluster_by_rows(const PricedRows& priced, LocalId vertices, LocalId most_size,
                                Random& random, std::int64_t& work) {
  Buffer<LocalId> leaders(vertices);
  std::iota(leaders.begin(), leaders.end(), 0);
  Buffer<LocalId> sizes(vertices, 1);
  Buffer<Tie> ties = ties_of(priced, random);
  Buffer<LocalId> joined_in(vertices, 0);
  for (LocalId round = 1; !ties.empty(); ++round) {
    check_interrupt();
    work += kWorkPerTie * static_cast<std::int64_t>(ties.size());
    for (Tie& tie : ties)
      std::tie(tie.low, tie.high) = std::minmax({leaders[tie.low], leaders[tie.high]});
    const auto is_useless = [&](const Tie& tie) {
      return tie.low == tie.high || sizes[tie.low] + sizes[tie.high] > most_size;
    };
    ties.erase(std::remove_if(ties.begin(), ties.end(), is_useless), ties.end());
    std::sort(ties.begin(), ties.end(), [](const Tie& a, const Tie& b) {
      return std::tie(a.low, a.high) < std::tie(b.low, b.high);
    });
    std::size_t kept = 0;
    for (const Tie& tie : ties) {
      if (kept > 0 && ties[kept - 1].low == tie.low && ties[kept - 1].high == tie.high) {
        ties[kept - 1].strength += tie.strength;
      } else {
        ties[kept++] = tie;
      }
    }
    ties.resize(kept);

    const auto rating = [&](const Tie& tie) {
      return tie.strength /
             (static_cast<float>(sizes[tie.low]) * static_cast<float>(sizes[tie.high]));
    };
    Buffer<float> best(vertices, 0);
    for (const Tie& tie : ties) {
      for (const LocalId end : {tie.low, tie.high}) best[end] = std::max(best[end], rating(tie));
    }
    Buffer<Tie> good;
    for (const Tie& tie : ties) {
      if (rating(tie) >=
          tuning::clusters::kShareOfBestTie * std::max(best[tie.low], best[tie.high]))
        good.push_back({tie.low, tie.high, rating(tie)});
    }
    std::sort(good.begin(), good.end(),
              [](const Tie& a, const Tie& b) { return a.strength > b.strength; });
    for (const Tie& tie : good) {
      if (joined_in[tie.low] == round || joined_in[tie.high] == round) continue;
      joined_in[tie.low] = joined_in[tie.high] = round;
      leaders[tie.high] = tie.low;
      sizes[tie.low] += sizes[tie.high];
    }
  }
  // A leader has a lower id than those it leads.
  Buffer<LocalId> parts(vertices);
  LocalId count = 0;
  for (LocalId v = 0; v < vertices; ++v) parts[v] = leaders[v] == v ? count++ : parts[leaders[v]];
  return parts;
}

}  // namespace disredu
