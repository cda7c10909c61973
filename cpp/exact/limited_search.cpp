#include "exact/limited_search.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "exact/diagram.hpp"

namespace disredu {
namespace {

// Prices beside the given ones, as shares of those. A partial set that has used too much or too
// little to end near the limit has a low bound at one of them.
constexpr std::array<double, 3> kPriceSteps = {1.0 / 4096, 1.0 / 32, 0.5};
// More than the relative rounding error of one sum of doubles.
constexpr double kRounding = 0x1p-50;
constexpr std::size_t kLeastWidth = 8;
constexpr std::size_t kStepsPerNode = 4;

// At any prices, a set within the limits is worth at most its weight less the price of its usage,
// plus that of the room. If weights do not count, that is below 0 for no set within the limits.
struct Pricing {
  double of_weight;
  std::array<double, 2> prices;

  [[nodiscard]] double value(Weight weight, const std::array<std::int64_t, 2>& usage) const {
    return (of_weight * static_cast<double>(weight)) - (prices[0] * static_cast<double>(usage[0])) -
           (prices[1] * static_cast<double>(usage[1]));
  }
};

// A partial set, and the node of the diagram that it has reached.
struct Label {
  LocalId node;
  // The position of the label before it, times two, plus one if it took the vertex.
  std::uint32_t origin;
  // The usage less the room.
  std::array<std::int64_t, 2> excess;
  Weight weight;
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
    std::vector<Label> labels = {{0, 0, {-limits_.room[0], -limits_.room[1]}, 0, 0}};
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
  [[nodiscard]] std::array<std::int64_t, 2> usage_of(LocalId v) const {
    return {limits_.usage[0][v], limits_.usage[1][v]};
  }

  void choose_pricings() {
    double total_weight = 1;
    std::array<double, 2> total_usage{};
    for (LocalId v = 0; v < weights_.size(); ++v) {
      total_weight += std::abs(static_cast<double>(weights_[v]));
      for (const int i : {0, 1}) total_usage[i] += std::abs(static_cast<double>(usage_of(v)[i]));
    }
    pricings_.push_back({1, limits_.prices});
    for (const int i : {0, 1}) {
      if (total_usage[i] == 0) continue;
      const double price = limits_.prices[i];
      const double unit = price != 0 ? std::abs(price) : total_weight / total_usage[i];
      for (const double sign : {1, -1}) {
        const bool may_be_negative = i == 0 && limits_.is_first_exact;
        for (const double step : kPriceSteps) {
          if (!may_be_negative && price + (sign * step * unit) < 0) continue;
          pricings_.push_back({1, limits_.prices});
          pricings_.back().prices[i] += sign * step * unit;
        }
        if (sign > 0 || may_be_negative) pricings_.emplace_back(Pricing{0, {}}).prices[i] = sign;
      }
    }
    for (const Pricing& pricing : pricings_) {
      double size = pricing.of_weight * (total_weight + std::abs(static_cast<double>(to_beat_)));
      for (const int i : {0, 1}) {
        size += std::abs(pricing.prices[i]) *
                (total_usage[i] + std::abs(static_cast<double>(limits_.room[i])));
      }
      const double error = kRounding * size * static_cast<double>(weights_.size() + 4);
      least_bounds_.push_back((pricing.of_weight * static_cast<double>(to_beat_ + 1)) - error);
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
      const std::vector<double>& next = ahead_[layer + 1];
      for (const auto [without, with] : diagram_.layers[layer]) {
        for (std::size_t p = 0; p < count; ++p) {
          double most = next[(without * count) + p];
          if (with != kNoVertex) {
            most = std::max(
                most, next[(with * count) + p] + pricings_[p].value(weights_[v], usage_of(v)));
          }
          ahead_[layer].push_back(most);
        }
      }
    }
  }

  void keep_if_hopeful(Label label, std::size_t layer, std::vector<Label>& kept) const {
    label.bound = INFINITY;
    const double* ahead = &ahead_[layer + 1][label.node * pricings_.size()];
    for (std::size_t p = 0; p < pricings_.size(); ++p) {
      const double bound = pricings_[p].value(label.weight, label.excess) + ahead[p];
      if (bound < least_bounds_[p]) return;
      if (pricings_[p].of_weight > 0) label.bound = std::min(label.bound, bound);
    }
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
      const std::array excess = {label.excess[0] + usage_of(v)[0],
                                 label.excess[1] + usage_of(v)[1]};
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
  std::vector<Pricing> pricings_;
  std::vector<double> least_bounds_;
  std::vector<std::vector<double>> ahead_;
};

}  // namespace

LimitedOutcome search_within_limits(const LocalGraph& graph, const SideLimits& limits,
                                    Weight to_beat, std::size_t most_steps) {
  std::optional<FrontierDiagram> diagram =
      FrontierDiagram::of(graph, graph.locals() + (most_steps / kStepsPerNode));
  if (!diagram) return {};
  return LimitedSearch(graph, limits, std::move(*diagram), to_beat).run(most_steps);
}

}  // namespace disredu
