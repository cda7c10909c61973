#include "sift/greedy.hpp"

#include <cmath>

#include "base/check.hpp"

namespace disredu {
namespace {

struct Claim {
  double key;
  std::uint64_t tie_break;

  bool operator<(const Claim& other) const {
    return key != other.key ? key < other.key : tie_break < other.tie_break;
  }
};

Buffer<LocalId> in_falling_order(const Buffer<double>& keys, const Mask& is_open) {
  Buffer<Claim> claims;
  for (LocalId v = 0; v < keys.size(); ++v) {
    if (is_open[v]) claims.push_back({-keys[v], v});
  }
  std::sort(claims.begin(), claims.end());
  Buffer<LocalId> order(claims.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = claims[i].tie_break;
  return order;
}

// Of two ranks' picks that conflict, the one with the lower key gives way. The visitors strike in
// falling order, and a pick that outranks all who are left is out of their reach.
void drop_outranked(Communicator& comm, const Conflicts& conflicts, const Buffer<Claim>& claims,
                    Buffer<LocalId>& picks) {
  const auto falling = [](const Buffer<Claim>& of, Buffer<LocalId> items) {
    std::sort(items.begin(), items.end(), [&](LocalId a, LocalId b) { return of[b] < of[a]; });
    return items;
  };
  const Buffer<LocalId> own = falling(claims, picks);
  Mask has_lost(conflicts.size(), 0);
  const auto receive = [&](const Items& visitors, const Buffer<Claim>& theirs) {
    Mask is_at_risk(conflicts.size(), 0);
    for (const LocalId v : own) is_at_risk[v] = 1;
    Survivors survivors(comm, conflicts.index(), is_at_risk);
    auto next = own.begin();
    const Buffer<LocalId> order = falling(theirs, all_below(visitors.size()));
    survivors.plan(span_of(order));
    for (const LocalId i : order) {
      for (; next != own.end() && theirs[i] < claims[*next]; ++next) survivors.remove(*next);
      for (const LocalId u : survivors.strike(visitors, i)) has_lost[u] = 1;
    }
  };
  conflicts.visit(comm, span_of(picks), claims, receive);
  picks.erase(std::remove_if(picks.begin(), picks.end(), [&](LocalId v) { return has_lost[v]; }),
              picks.end());
}

}  // namespace

void extend_by(Communicator& comm, const Conflicts& conflicts, const Buffer<double>& keys,
               Mask is_open, Mask& chosen) {
  const auto take = [&](const Mask& picks) {
    const Mask is_blocked = conflicts.blocked_by(comm, picks);
    for (LocalId v = 0; v < picks.size(); ++v) {
      expect(!picks[v] || !is_blocked[v], "two rivals are picked");
      chosen[v] |= picks[v];
      is_open[v] = is_open[v] && !picks[v] && !is_blocked[v];
    }
  };
  take(chosen);
  Buffer<LocalId> order = in_falling_order(keys, is_open);
  Buffer<Claim> claims(comm.size() > 1 ? keys.size() : 0);
  for (LocalId v = 0; v < claims.size(); ++v)
    claims[v] = {keys[v], mix((std::uint64_t{v} * comm.size()) + comm.rank())};

  while (comm.any(!order.empty())) {
    Mask is_free = is_open;
    Survivors survivors(comm, conflicts.index(), is_free);
    survivors.plan(span_of(order));
    Buffer<LocalId> picks;
    for (const LocalId v : order) {
      if (!is_free[v]) continue;
      picks.push_back(v);
      survivors.remove(v);
      survivors.strike(v);
    }
    if (comm.size() == 1) {
      for (const LocalId v : picks) chosen[v] = 1;
      return;
    }
    drop_outranked(comm, conflicts, claims, picks);
    expect(comm.any(!picks.empty()), "the highest claim has given way");
    Mask is_picked(chosen.size(), 0);
    for (const LocalId v : picks) is_picked[v] = 1;
    take(is_picked);
    order.erase(std::remove_if(order.begin(), order.end(), [&](LocalId v) { return !is_open[v]; }),
                order.end());
  }
}

Mask greedy_choice(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights) {
  Mask best;
  Weight best_weight = -1;
  Buffer<double> keys(weights.begin(), weights.end());
  // A set's weight over 1, over the root of its size, and over its size.
  for (int orders = conflicts.items().are_sets() ? 3 : 1; orders > 0; --orders) {
    Mask chosen(conflicts.size(), 0);
    extend_by(comm, conflicts, keys, weighing_at_least(weights, 1), chosen);
    if (const Weight weight = total_weight(comm, weights, chosen); weight > best_weight)
      std::tie(best, best_weight) = std::pair(std::move(chosen), weight);
    for (LocalId v = 0; orders > 1 && v < keys.size(); ++v)
      keys[v] /= std::sqrt(static_cast<double>(conflicts.items().elements[v].size()));
  }
  return best;
}

Weight total_weight(Communicator& comm, const Buffer<Weight>& weights, const Mask& chosen) {
  Weight sum = 0;
  for (std::size_t v = 0; v < weights.size(); ++v) sum += chosen[v] ? weights[v] : 0;
  return comm.sum(sum);
}

Mask weighing_at_least(const Buffer<Weight>& weights, Weight least) {
  Mask mask(weights.size());
  for (std::size_t v = 0; v < weights.size(); ++v) mask[v] = weights[v] >= least ? 1 : 0;
  return mask;
}

}  // namespace disredu
