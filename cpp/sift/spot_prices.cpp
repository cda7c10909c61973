#include "sift/spot_prices.hpp"

#include "base/bit_cast.hpp"
#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "sift/cells.hpp"
#include "sift/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::spots;

// Compilers turn comparisons of floats with constants into branches, which here go either way.
// Floats of one sign are ordered as their bits are.
float within_0_and_1(float level) {
  const auto bits = bits_as<std::int32_t>(level);
  return bits_as<float>(std::min(bits & ~(bits >> 31), bits_as<std::int32_t>(1.0F)));
}

// Raises a clique's multiplier by the largest of its members' surpluses, or by the next. Neither
// raises the bound.
std::int64_t raise(Span<const LocalId> members, bool by_largest, PriceProof& proof) {
  const Buffer<std::int64_t>& surpluses = proof.surpluses;
  std::int64_t largest = 0;
  std::int64_t second = 0;
  for (const LocalId v : members) {
    second = std::max(second, std::min(largest, surpluses[v]));
    largest = std::max(largest, surpluses[v]);
  }
  const std::int64_t change = by_largest ? largest : second;
  for (const LocalId v : change > 0 ? members : Span<const LocalId>()) proof.pay(v, change);
  return change;
}

// Unpaid items that follow each other in the tree mostly conflict, and can share one price.
Wide pay_leftovers(const Items& items, PriceProof& proof, bool lists_cliques) {
  const Shape merged = merged_shape(items.shape);
  Buffer<double> common(merged.width());
  Wide total = 0;
  std::uint64_t steps = 0;
  Buffer<LocalId> clique;
  const auto close = [&] {
    const std::int64_t price = raise(span_of(clique), /*by_largest=*/true, proof);
    total += price;
    if (lists_cliques) proof.add_clique(clique, price);
    clique.clear();
  };
  for (LocalId v = 0; v < items.size(); ++v) {
    if (proof.surpluses[v] <= 0) continue;
    check_interrupt_at(++steps);
    merge_into(common.data(), clique.empty(), items.shape, items.place(v));
    const auto is_rival = [&](LocalId u) { return items.conflict(u, v); };
    if (!merged.meet(common.data(), common.data()) &&
        (clique.size() >= kLongestTested || !std::all_of(clique.begin(), clique.end(), is_rival))) {
      close();
      merge_into(common.data(), /*is_first=*/true, items.shape, items.place(v));
    }
    clique.push_back(v);
  }
  close();
  return total;
}

}  // namespace

void SpotPrices::Load::add(Column column) {
  // An item that is about to be used damps the step too.
  constexpr float kNearlyUsed = -0.1F;
  const bool is_near = bits_as<std::uint32_t>(column.level) < bits_as<std::uint32_t>(kNearlyUsed);
  use += within_0_and_1(column.level);
  slope += bits_as<float>(bits_as<std::int32_t>(column.give) & -static_cast<std::int32_t>(is_near));
}

SpotPrices::SpotPrices(Communicator& comm, const Conflicts& conflicts,
                       const Buffer<Weight>& weights, const Mask& chosen, std::uint64_t seed)
    : comm_(comm),
      conflicts_(conflicts),
      weights_(weights),
      sums_(comm, conflicts),
      spots_(comm, conflicts.index()),
      random_(mix(seed, comm.rank())),
      has_groups_(comm.any(!conflicts.items().element_ids.empty())),
      group_prices_(conflicts.items().element_ids.size(), 0),
      is_active_(weights.size(), 0),
      columns_(weights.size(), {0, 0}),
      uses_(weights.size(), 0),
      unpaid_(weights.size(), 1) {
  for (const LocalId v : those_in(chosen)) {
    if (weights[v] <= 0) continue;
    is_active_[v] = 1;
    uses_[v] = 1;
    if (spots_.group(v) != kNoVertex)
      group_prices_[spots_.group(v)] = static_cast<float>(weights[v]) / 2;
  }
  sums_.combine(group_prices_);
  const auto each =
      static_cast<double>(weights.size()) / static_cast<double>(1 + count_in(is_active_));
  crowding_ = std::sqrt(std::max(1.0, each / kUsualCrowd));
  for (const LocalId v : most_unpaid(crowding_ * kFirstBreadth)) {
    is_active_[v] = 1;
    uses_[v] = 1;
  }
}

// Items compete within stretches of the tree that have room for about one.
Buffer<LocalId> SpotPrices::most_unpaid(double breadth) const {
  Buffer<LocalId> best;
  std::size_t first = 0;
  float use = 0;
  const auto owes_more = [&](LocalId a, LocalId b) {
    return unpaid_[a] * static_cast<float>(weights_[a]) >
           unpaid_[b] * static_cast<float>(weights_[b]);
  };
  for (LocalId v = 0; v < weights_.size(); ++v) {
    use += uses_[v];
    if (!is_active_[v] && weights_[v] > 0 && unpaid_[v] > kLeastUnpaid) best.push_back(v);
    if (use < 1 && v + 1 < weights_.size()) continue;
    if (const auto last = first + static_cast<std::size_t>(breadth); last < best.size()) {
      LocalId* const all = best.data();
      std::nth_element(all + first, all + last, all + best.size(), owes_more);
      std::sort(all + first, all + last);
      best.resize(last);
    }
    first = best.size();
    use = 0;
  }
  return best;
}

void SpotPrices::admit(const Buffer<LocalId>& newcomers) {
  Mask is_tight(spots_.size(), 1);
  for (std::size_t spot = 0; spot < spots_.size(); ++spot) {
    if (spot_prices_[spot] > 0) continue;
    float load = 0;
    for (const LocalId v : spots_.members(spot)) load += uses_[v];
    is_tight[spot] = load >= kLeastKeptLoad ? 1 : 0;
  }
  spots_.keep(is_tight);
  spot_prices_ = select(spot_prices_, span_of(those_in(is_tight)));
  if (!newcomers.empty()) spots_.complete(0, {conflicts_.index(), newcomers}, unpaid_);
  for (const LocalId v : newcomers) is_active_[v] = 1;
  active_ = those_in(is_active_);

  for (const LocalId v : active_) {
    const auto weight = static_cast<float>(weights_[v]);
    const LocalId group = spots_.group(v);
    columns_[v] = {weight - (group == kNoVertex ? 0 : group_prices_[group]),
                   1 / (warmth_ * weight)};
  }
  for (std::size_t spot = 0; spot < spots_.size(); ++spot) {
    for (const LocalId v : spots_.members(spot)) columns_[v].level -= spot_prices_[spot];
  }
  for (const LocalId v : active_)
    columns_[v].level = uses_[v] + (columns_[v].level * columns_[v].give);
}

void SpotPrices::add_spots() {
  Buffer<LocalId> used;
  Buffer<LocalId> idle;
  for (const LocalId v : active_) {
    (uses_[v] > 0 ? used : idle).push_back(v);
    unpaid_[v] = (columns_[v].level - uses_[v]) * warmth_;
  }
  const std::size_t first = spots_.size();
  spots_.add_overused({conflicts_.index(), std::move(used)}, uses_, random_);
  spots_.complete(first, {conflicts_.index(), std::move(idle)}, unpaid_);
  spot_prices_.resize(spots_.size(), 0);
}

float SpotPrices::adjust(float& price, Load load) const {
  const float step = load.slope > 0 ? static_cast<float>(kOvershoot) * (load.use - 1) / load.slope
                                    : -price * std::min(warmth_, 0.5F);
  const float change = std::max(step, -price);
  price += change;
  return change;
}

void SpotPrices::sweep() {
  std::size_t work = 3 * active_.size();
  for (std::size_t spot = 0; spot < spots_.size(); ++spot) {
    const Span<const LocalId> members = spots_.members(spot);
    check_interrupt_at(spot, members.size());
    work += 8 + members.size();
    Load load = {0, 0};
    for (const LocalId v : members) load.add(columns_[v]);
    const float change = adjust(spot_prices_[spot], load);
    if (change == 0) continue;
    for (const LocalId v : members) columns_[v].level -= change * columns_[v].give;
  }
  comm_.count_work(static_cast<std::int64_t>(work));
  // The last entries are for the items with no group.
  const std::size_t groups = group_prices_.size();
  const auto group_of = [&](LocalId v) { return std::min<std::size_t>(spots_.group(v), groups); };
  Buffer<float> changes(groups + 1, 0);
  if (has_groups_) {
    Buffer<Load> loads(groups + 1, {0, 0});
    for (const LocalId v : active_) loads[group_of(v)].add(columns_[v]);
    sums_.combine(loads);
    for (std::size_t group = 0; group < groups; ++group)
      changes[group] = adjust(group_prices_[group], loads[group]);
  }
  for (const LocalId v : active_) {
    auto& [level, give] = columns_[v];
    level -= changes[group_of(v)] * give;
    const float use = within_0_and_1(level);
    level += use - std::exchange(uses_[v], use);
  }
}

PriceProof SpotPrices::prove(bool lists_cliques) {
  PriceProof proof(comm_, weights_);
  Wide share =
      proof.pay_elements(comm_, conflicts_, weights_, {group_prices_.begin(), group_prices_.end()});
  Buffer<std::int64_t> prices(spots_.size());
  for (std::size_t spot = 0; spot < spots_.size(); ++spot) {
    prices[spot] = proof.scale.of_multiplier(spot_prices_[spot]);
    for (const LocalId v : prices[spot] > 0 ? spots_.members(spot) : Span<const LocalId>())
      proof.pay(v, prices[spot]);
  }
  for (const bool by_largest : {false, true}) {
    for (std::size_t spot = 0; spot < spots_.size(); ++spot)
      prices[spot] += raise(spots_.members(spot), by_largest, proof);
  }

  // Paying on for half of its weight again shows how far an item is from being of use.
  const auto margin = [&](LocalId v) {
    return lists_cliques ? 0 : proof.scale.of_weight(weights_[v]) / 2;
  };
  Buffer<LocalId> waiting;
  Buffer<std::int64_t> debts;
  for (LocalId v = 0; v < weights_.size(); ++v) {
    if (is_active_[v] || weights_[v] <= 0 || proof.surpluses[v] <= -margin(v)) continue;
    waiting.push_back(v);
    debts.push_back(proof.surpluses[v] + margin(v));
  }
  Lists<LocalId> payers;
  spots_.pay({conflicts_.index(), waiting}, prices, debts, lists_cliques ? &payers : nullptr);
  for (std::size_t i = 0; i < waiting.size(); ++i)
    proof.surpluses[waiting[i]] = debts[i] - margin(waiting[i]);

  for (std::size_t spot = 0; spot < spots_.size(); ++spot) {
    expect(prices[spot] >= 0, "a spot has a negative price");
    share += prices[spot];
    if (!lists_cliques) continue;
    Buffer<LocalId> clique(spots_.members(spot).begin(), spots_.members(spot).end());
    clique.insert(clique.end(), payers[spot].begin(), payers[spot].end());
    proof.add_clique(clique, prices[spot]);
  }
  for (LocalId v = 0; v < weights_.size(); ++v) unpaid_[v] = proof.unpaid_share(v, weights_[v]);
  share += pay_leftovers(conflicts_.items(), proof, lists_cliques);
  comm_.count_work(static_cast<std::int64_t>((16 * weights_.size()) + (64 * spots_.size())));
  proof.total = sum_on_all(comm_, share);
  return proof;
}

PriceProof SpotPrices::advance(bool lists_cliques) {
  const bool is_first = rounds_++ == 0;
  if (!is_first) warmth_ = static_cast<float>(std::max(kColdest, warmth_ * kCooling));
  admit(is_first ? Buffer<LocalId>() : most_unpaid(crowding_ * kBreadth));
  for (std::int64_t batch = 0; batch < kBatches; ++batch) {
    add_spots();
    for (std::int64_t turn = 0; turn < kSweeps; ++turn) sweep();
  }
  return prove(lists_cliques);
}

Buffer<float> SpotPrices::promise() const {
  Buffer<float> promise = unpaid_;
  for (const LocalId v : active_)
    promise[v] = columns_[v].level / (columns_[v].give * static_cast<float>(weights_[v]));
  return promise;
}

}  // namespace disredu
