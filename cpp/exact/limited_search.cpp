#include "exact/limited_search.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "exact/diagram.hpp"

namespace disredu {
namespace {

// Prices beside the given ones, which differ from them by so many bits less. A partial set that has
// used too much or too little to end near the limit has a low bound at one of them.
constexpr std::array<int, 3> kPriceSteps = {12, 5, 1};
// With this much in each of its three terms, a sum of two values still fits.
constexpr long double kLargestTerm = 0x1p122L;
constexpr std::size_t kLeastWidth = 8;
constexpr std::size_t kStepsPerNode = 4;

// A partial set, and the node of the diagram that it has reached.
struct Label {
  LocalId node;
  // The position of the label before it, times two, plus one if it took the vertex.
  std::uint32_t origin;
  // The usage less the room.
  Usage excess;
  Weight weight;
  // Only to rank it.
  double bound;
};

class LimitedSearch {
 public:
  LimitedSearch(const LocalGraph& graph, const SideLimits& limits, FrontierDiagram diagram,
                Weight to_beat)
      : weights_(graph.rows().weights),
        limits_(limits),
        diagram_(std::move(diagram)),
        to_beat_(to_beat) {
    choose_pricings();
    look_ahead();
  }

  LimitedOutcome run(std::size_t most_steps) {
    const std::size_t depth = diagram_.order.size();
    LimitedOutcome outcome = {std::nullopt, true};
    std::vector<Label> labels = {{0, 0, limits_.excess, 0, 0}};
    std::vector<std::vector<std::uint32_t>> origins(depth);
    for (std::size_t layer = 0; layer < depth; ++layer) {
      check_interrupt_at(layer, labels.size());
      labels = extended(labels, layer);
      const std::size_t width = kLeastWidth + (most_steps / (depth - layer));
      if (labels.size() > width) {
        std::nth_element(labels.begin(), labels.begin() + static_cast<std::ptrdiff_t>(width),
                         labels.end(),
                         [](const Label& a, const Label& b) { return a.bound > b.bound; });
        labels.resize(width);
        outcome.is_complete = false;
      }
      outcome.steps += labels.size() + diagram_.layers[layer].size();
      most_steps -= std::min(most_steps, labels.size());
      for (const Label& label : labels) origins[layer].push_back(label.origin);
    }
    std::optional<std::size_t> best;
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const auto [size, cost] = labels[i].excess;
      const bool fits = (limits_.is_first_exact ? size == 0 : size <= 0) && cost <= 0;
      if (fits && labels[i].weight > (best ? labels[*best].weight : to_beat_)) best = i;
    }
    if (!best) return outcome;
    outcome.members.emplace();
    for (std::size_t layer = depth, i = *best; layer-- > 0; i = origins[layer][i] / 2) {
      if (origins[layer][i] % 2 == 1) outcome.members->push_back(diagram_.order[layer]);
    }
    return outcome;
  }

 private:
  // At any prices, a set within the limits is worth at most its weight less the price of its
  // excess. If weights do not count, that is below 0 for no set within the limits.
  void choose_pricings() {
    const Tariff& given = limits_.tariff;
    Wide total_weight = 1;
    for (const Weight weight : weights_) total_weight += std::abs(weight);
    pricings_.push_back(given);
    for (const int i : {0, 1}) {
      Wide total_usage = 0;
      for (const Usage& usage : limits_.usage) total_usage += std::abs(usage[i]);
      if (total_usage == 0) continue;
      const Wide price = given.prices[i];
      const Wide unit =
          price != 0 ? std::max(price, -price)
                     : total_weight * given.of_weight / (total_usage + std::abs(limits_.excess[i]));
      for (const int sign : {1, -1}) {
        const bool may_be_negative = i == 0 && limits_.is_first_exact;
        for (const int bits : kPriceSteps) {
          const Wide other = price + (sign * (unit >> bits));
          if (may_be_negative || other >= 0) pricings_.emplace_back(given).prices[i] = other;
        }
        if (sign < 0 && !may_be_negative) continue;
        Tariff& of_room = pricings_.emplace_back(given);
        of_room.of_weight = 0;
        of_room.prices = {};
        of_room.prices[i] = sign;
      }
    }
  }

  // For each node and pricing, the most that the later vertices can add.
  void look_ahead() {
    const std::size_t count = pricings_.size();
    ahead_.resize(diagram_.order.size() + 1);
    ahead_.back().assign(count, 0);
    for (std::size_t layer = diagram_.order.size(); layer-- > 0;) {
      check_interrupt_at(layer, diagram_.layers[layer].size());
      const LocalId v = diagram_.order[layer];
      const std::vector<Wide>& next = ahead_[layer + 1];
      for (const auto [without, with] : diagram_.layers[layer]) {
        for (std::size_t p = 0; p < count; ++p) {
          Wide most = next[(without * count) + p];
          if (with != kNoVertex) {
            most = std::max(
                most, next[(with * count) + p] + pricings_[p].value(weights_[v], limits_.usage[v]));
          }
          ahead_[layer].push_back(most);
        }
      }
    }
  }

  void keep_if_hopeful(Label label, std::size_t layer, std::vector<Label>& kept) const {
    const Wide* ahead = &ahead_[layer + 1][label.node * pricings_.size()];
    Wide least = 0;
    for (std::size_t p = 0; p < pricings_.size(); ++p) {
      const Wide slack = pricings_[p].value(label.weight - to_beat_ - 1, label.excess) + ahead[p];
      if (slack < 0) return;
      if (p == 0 || (pricings_[p].of_weight > 0 && slack < least)) least = slack;
    }
    label.bound = static_cast<double>(least);
    kept.push_back(label);
  }

  [[nodiscard]] std::vector<Label> extended(const std::vector<Label>& labels,
                                            std::size_t layer) const {
    const LocalId v = diagram_.order[layer];
    std::vector<Label> next;
    for (std::uint32_t i = 0; i < labels.size(); ++i) {
      const Label& label = labels[i];
      const auto [without, with] = diagram_.layers[layer][label.node];
      keep_if_hopeful({without, 2 * i, label.excess, label.weight, 0}, layer, next);
      if (with == kNoVertex) continue;
      const Usage excess = label.excess + limits_.usage[v];
      keep_if_hopeful({with, (2 * i) + 1, excess, label.weight + weights_[v], 0}, layer, next);
    }
    std::sort(next.begin(), next.end(), [](const Label& a, const Label& b) {
      return std::tie(a.node, a.excess[0], a.excess[1], b.weight) <
             std::tie(b.node, b.excess[0], b.excess[1], a.weight);
    });
    // At one node and size, a label that costs more must weigh more.
    const auto dominates = [](const Label& a, const Label& b) {
      return a.node == b.node && a.excess[0] == b.excess[0] && a.weight >= b.weight;
    };
    std::size_t kept = 0;
    for (const Label& label : next) {
      if (kept == 0 || !dominates(next[kept - 1], label)) next[kept++] = label;
    }
    next.resize(kept);
    return next;
  }

  const Buffer<Weight>& weights_;
  const SideLimits& limits_;
  FrontierDiagram diagram_;
  Weight to_beat_;
  std::vector<Tariff> pricings_;
  std::vector<std::vector<Wide>> ahead_;
};

}  // namespace

Tariff::Tariff(const Rates& rates, const Usage& most) {
  const auto highest = [&](int i) {
    return kLargestTerm / (static_cast<long double>(most[i]) + 1);
  };
  for (const int i : {0, 1}) {
    while (shift > 0 && std::ldexp(std::abs(rates[i]), shift) > highest(i)) --shift;
  }
  of_weight = std::int64_t{1} << shift;
  for (const int i : {0, 1})
    prices[i] = static_cast<Wide>(std::clamp(std::ldexp(rates[i], shift), -highest(i), highest(i)));
}

LimitedOutcome choose_within_limits(const LocalGraph& graph, const SideLimits& limits,
                                    Weight to_beat, std::size_t most_steps) {
  std::optional<FrontierDiagram> diagram =
      FrontierDiagram::of(graph, graph.locals() + (most_steps / kStepsPerNode));
  if (!diagram) return {std::nullopt, false, most_steps / kStepsPerNode};
  return LimitedSearch(graph, limits, std::move(*diagram), to_beat).run(most_steps);
}

}  // namespace disredu
