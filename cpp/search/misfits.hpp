#pragma once

#include <algorithm>
#include <vector>

#include "base/buffer.hpp"
#include "base/interrupt.hpp"
#include "base/types.hpp"

namespace disredu {

// The chosen vertices that some of their rivals could replace with a gain, as far as a greedy look
// tells. `offers` has the weight of each chosen vertex and of each that has just one chosen rival,
// and 0 for the others. Rivals past its end, which are ghosts, do not count.
template <class RivalsOf, class Conflict>
Mask outweighed(const Mask& chosen, const Buffer<Weight>& offers, RivalsOf rivals_of,
                Conflict conflict) {
  constexpr std::size_t kMostCandidates = 16;
  Mask found(chosen.size(), 0);
  std::vector<LocalId> candidates;
  std::vector<LocalId> taken;
  for (LocalId v = 0; v < chosen.size(); ++v) {
    if (!chosen[v]) continue;
    const Span<const LocalId> rivals = rivals_of(v);
    check_interrupt_at(v, rivals.size());
    candidates.clear();
    Weight total = 0;
    for (const LocalId u : rivals) {
      if (u >= offers.size() || offers[u] <= 0) continue;
      candidates.push_back(u);
      total += offers[u];
    }
    if (total <= offers[v]) continue;
    std::sort(candidates.begin(), candidates.end(),
              [&](LocalId a, LocalId b) { return offers[a] > offers[b]; });
    for (std::size_t first = 0; first < std::min(candidates.size(), kMostCandidates); ++first) {
      taken.clear();
      Weight gain = -offers[v];
      for (std::size_t i = first; i < candidates.size() && gain <= 0; ++i) {
        const auto is_rival = [&](LocalId u) { return conflict(u, candidates[i]); };
        if (std::any_of(taken.begin(), taken.end(), is_rival)) continue;
        taken.push_back(candidates[i]);
        gain += offers[candidates[i]];
      }
      found[v] = gain > 0 ? 1 : 0;
      total -= offers[candidates[first]];
      if (found[v] || total <= offers[v]) break;
    }
  }
  return found;
}

}  // namespace disredu
