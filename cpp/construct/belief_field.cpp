#include "construct/belief_field.hpp"

#include <cmath>
#include <cstring>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "base/vectorised.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

constexpr LocalId kVerticesPerBlock = 64;
// A row is written and summed in steps of this many entries, so that most take one step whatever
// their length.
constexpr EdgeId kStep = 24;

// max(x, 0), with its corner rounded over that width.
float soft_positive(float x, float width) {
  const float near = std::min(std::max(x + width, 0.0F), 2 * width);
  return (near * near * (0.25F / width)) + std::max(x - width, 0.0F);
}

struct Arcs {
  std::size_t count;
  const LocalId* ids;
  const ShortFloat* heads;
  const ShortFloat* tails;
};

void update_alone(const Arcs& arcs, ShortFloat* __restrict costs, float* __restrict new_costs,
                  float width) {
  for (std::size_t i = 0; i < arcs.count; ++i) {
    const float back = soft_positive(arcs.tails[i].value() + costs[i].value(), width);
    new_costs[i] = soft_positive(arcs.heads[i].value() + back, width);
    costs[i] = ShortFloat(new_costs[i]);
  }
}

// The two ends of a cut edge move at the same time, so each keeps both directions as the other
// does. Arcs to `first_cut` and later ids count as cut.
void update_with_cut(const Arcs& arcs, LocalId first_cut, ShortFloat* __restrict costs,
                     ShortFloat* __restrict back_costs, float* __restrict new_costs, float width,
                     float damping) {
  for (std::size_t i = 0; i < arcs.count; ++i) {
    const bool is_cut = arcs.ids[i] >= first_cut;
    const float old_cost = costs[i].value();
    const float old_back = back_costs[i].value();
    const float back = soft_positive(arcs.tails[i].value() + old_cost, width);
    const float cost = soft_positive(arcs.heads[i].value() + (is_cut ? old_back : back), width);
    new_costs[i] = cost + ((is_cut ? damping : 0) * (old_cost - cost));
    costs[i] = ShortFloat(new_costs[i]);
    back_costs[i] = ShortFloat(back + (damping * (old_back - back)));
  }
}

// Reads up to kStep entries past the row.
float sum_of_row(const float* row, EdgeId length) {
  constexpr int kLanes = 8;
  using Floats [[gnu::vector_size(kLanes * sizeof(float))]] = float;
  using Places [[gnu::vector_size(kLanes * sizeof(float))]] = std::int32_t;
  Floats sums = {};
  Places places = {0, 1, 2, 3, 4, 5, 6, 7};
  for (const float* next = row; next < row + length;) {
    for (int i = 0; i < kStep / kLanes; ++i, next += kLanes, places += kLanes) {
      Floats part;
      std::memcpy(&part, next, sizeof(part));
      sums += places < static_cast<std::int32_t>(length) ? part : Floats{};
    }
  }
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

}  // namespace

BeliefField::BeliefField(const LocalGraph& graph, float unit, Order order)
    : graph_(graph),
      unit_(unit),
      order_(order),
      beliefs_(graph.size(), ShortFloat(0)),
      next_beliefs_(order == Order::kTogether ? graph.size() : 0),
      costs_(graph.rows().arcs()),
      back_costs_(graph.ghosts() > 0 || order == Order::kTogether ? costs_.size() : 0) {}

void BeliefField::guess(float cost, float noise, float lean, const Sides& sides) {
  for (LocalId v = 0; v < graph_.locals(); ++v) {
    const auto draw = static_cast<float>(Random(graph_.first() + v).unit() - 0.5);
    written()[v] = ShortFloat((static_cast<float>(graph_.rows().weights[v]) * unit_) +
                              (noise * draw) + (lean * static_cast<float>(sides[v])) -
                              (cost * static_cast<float>(graph_.neighbours(v).size())));
  }
  first_cost_ = cost;
  jitter_ = noise * tuning::beliefs::kLastingNoise * 0x1p-32F;
}

void BeliefField::update(LocalId begin, LocalId end, const Pass& pass) {
  for (LocalId v = begin; v < end; v += kVerticesPerBlock) {
    check_interrupt_at(v);
    vectorised([&] { update_block(v, std::min(v + kVerticesPerBlock, end), pass); });
  }
}

void BeliefField::share(Communicator& comm) {
  if (order_ == Order::kTogether) beliefs_.swap(next_beliefs_);
  graph_.update_ghosts(comm, beliefs_);
}

void BeliefField::update_block(LocalId begin, LocalId end, const Pass& pass) {
  const EdgeId* offsets = graph_.rows().offsets.data();
  const EdgeId first = offsets[begin];
  const auto count = static_cast<std::size_t>(offsets[end] - first);
  ShortFloat* costs = costs_.data() + first;
  ShortFloat* back_costs = back_costs_.empty() ? nullptr : back_costs_.data() + first;
  if (end > begun_) {
    std::fill_n(costs, count, ShortFloat(first_cost_));
    if (back_costs != nullptr) std::fill_n(back_costs, count, ShortFloat(first_cost_));
    begun_ = end;
  }
  heads_.resize(count);
  tails_.resize(count + kStep);
  new_costs_.resize(count + kStep);
  const LocalId* ids = graph_.all_neighbours().begin() + first;
  const ShortFloat* beliefs = beliefs_.data();
  ShortFloat* heads = heads_.data();
#pragma GCC unroll 8
  for (std::size_t i = 0; i < count; ++i) heads[i] = beliefs[ids[i]];
  for (LocalId v = begin; v < end; ++v) {
    const ShortFloat own = beliefs[v];
    for (EdgeId arc = offsets[v]; arc < offsets[v + 1]; arc += kStep)
      std::fill_n(tails_.data() + (arc - first), kStep, own);
  }
  const auto width = static_cast<float>(pass.temperature);
  const auto reinforcement = static_cast<float>(pass.reinforcement);
  const Arcs arcs = {count, ids, heads, tails_.data()};
  if (back_costs == nullptr) {
    update_alone(arcs, costs, new_costs_.data(), width);
  } else {
    update_with_cut(arcs, order_ == Order::kTogether ? 0 : graph_.locals(), costs, back_costs,
                    new_costs_.data(), width, static_cast<float>(pass.damping));
  }
  for (LocalId v = begin; v < end; ++v) {
    const auto draw = static_cast<std::int32_t>(mix(graph_.first() + v));
    const float own = (static_cast<float>(graph_.rows().weights[v]) * unit_) +
                      (jitter_ * static_cast<float>(draw)) + (reinforcement * beliefs[v].value());
    written()[v] = ShortFloat(
        own - sum_of_row(new_costs_.data() + (offsets[v] - first), offsets[v + 1] - offsets[v]));
  }
}

}  // namespace disredu
