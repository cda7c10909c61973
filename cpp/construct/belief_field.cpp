#include "construct/belief_field.hpp"

#include <cmath>
#include <numeric>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "base/vectorised.hpp"

namespace disredu {
namespace {

constexpr LocalId kVerticesPerBlock = 128;
// A row is written in steps of this many entries, so that most take one step whatever their length.
constexpr EdgeId kStep = 16;

// max(x, 0), with its corner rounded over that width.
float soft_positive(float x, float width) {
  const float near = std::min(std::max(x + width, 0.0F), 2 * width);
  return (near * near * (0.25F / width)) + std::max(x - width, 0.0F);
}

struct Arcs {
  std::size_t count;
  const LocalId* ids;
  const float* heads;
  const float* tails;
};

void update_alone(const Arcs& arcs, float* __restrict costs, float width) {
  for (std::size_t i = 0; i < arcs.count; ++i) {
    costs[i] = soft_positive(arcs.heads[i] + soft_positive(arcs.tails[i] + costs[i], width), width);
  }
}

// The two ends of a cut edge move at the same time, so each keeps both directions as the other
// does. Arcs to `first_cut` and later ids count as cut.
void update_with_cut(const Arcs& arcs, LocalId first_cut, float* __restrict costs,
                     float* __restrict back_costs, float width, float damping) {
  for (std::size_t i = 0; i < arcs.count; ++i) {
    const float is_cut = arcs.ids[i] >= first_cut ? 1 : 0;
    const float back = soft_positive(arcs.tails[i] + costs[i], width);
    const float cost =
        soft_positive(arcs.heads[i] + back + (is_cut * (back_costs[i] - back)), width);
    costs[i] = cost + (is_cut * damping * (costs[i] - cost));
    back_costs[i] = back + (damping * (back_costs[i] - back));
  }
}

}  // namespace

BeliefField::BeliefField(const LocalGraph& graph, float unit, Order order)
    : graph_(graph),
      unit_(unit),
      order_(order),
      beliefs_(graph.size(), 0),
      next_beliefs_(order == Order::kTogether ? graph.locals() : 0),
      costs_(graph.rows().arcs(), 0),
      back_costs_(graph.ghosts() > 0 || order == Order::kTogether ? costs_.size() : 0, 0) {}

void BeliefField::guess(float cost, float noise, float lean, const Sides& sides) {
  std::fill(costs_.begin(), costs_.end(), cost);
  std::fill(back_costs_.begin(), back_costs_.end(), cost);
  for (LocalId v = 0; v < graph_.locals(); ++v) {
    const auto draw = static_cast<float>(Random(graph_.first() + v).unit() - 0.5);
    written()[v] = (static_cast<float>(graph_.rows().weights[v]) * unit_) + (noise * draw) +
                   (lean * static_cast<float>(sides[v])) -
                   (cost * static_cast<float>(graph_.neighbours(v).size()));
  }
}

void BeliefField::update(LocalId begin, LocalId end, const Pass& pass) {
  for (LocalId v = begin; v < end; v += kVerticesPerBlock) {
    check_interrupt_at(v);
    vectorised([&] { update_block(v, std::min(v + kVerticesPerBlock, end), pass); });
  }
}

void BeliefField::share(Communicator& comm) {
  std::copy(next_beliefs_.begin(), next_beliefs_.end(), beliefs_.begin());
  graph_.update_ghosts(comm, beliefs_);
}

void BeliefField::update_block(LocalId begin, LocalId end, const Pass& pass) {
  const EdgeId* offsets = graph_.rows().offsets.data();
  const auto count = static_cast<std::size_t>(offsets[end] - offsets[begin]);
  heads_.resize(count);
  tails_.resize(count + kStep);
  const LocalId* ids = graph_.all_neighbours().begin() + offsets[begin];
  for (std::size_t i = 0; i < count; ++i) heads_[i] = beliefs_[ids[i]];
  for (LocalId v = begin; v < end; ++v) {
    for (EdgeId arc = offsets[v]; arc < offsets[v + 1]; arc += kStep)
      std::fill_n(tails_.data() + (arc - offsets[begin]), kStep, beliefs_[v]);
  }
  const Arcs arcs = {count, ids, heads_.data(), tails_.data()};
  float* costs = costs_.data() + offsets[begin];
  if (back_costs_.empty()) {
    update_alone(arcs, costs, pass.temperature);
  } else {
    update_with_cut(arcs, order_ == Order::kTogether ? 0 : graph_.locals(), costs,
                    back_costs_.data() + offsets[begin], pass.temperature, pass.damping);
  }
  for (LocalId v = begin; v < end; ++v) {
    const float own =
        (static_cast<float>(graph_.rows().weights[v]) * unit_) + (pass.reinforcement * beliefs_[v]);
    written()[v] =
        own - std::accumulate(costs_.data() + offsets[v], costs_.data() + offsets[v + 1], 0.0F);
  }
}

}  // namespace disredu
