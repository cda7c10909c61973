#pragma once

#include "base/bit_cast.hpp"
#include "construct/sides.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// The upper half of a float. Passes wait for memory, and three digits are enough for them.
class ShortFloat {
 public:
  ShortFloat() = default;
  explicit ShortFloat(float value)
      : bits_(static_cast<std::uint16_t>((bits_as<std::uint32_t>(value) + 0x8000) >> 16)) {}
  [[nodiscard]] float value() const { return bits_as<float>(std::uint32_t{bits_} << 16); }

 private:
  std::uint16_t bits_;
};

// A belief is what the best set with a vertex gains over the best without. Each arc keeps what its
// head costs its tail. The cost in the other direction follows from that, so a pass reads nothing
// out of order but the heads' beliefs.
class BeliefField {
 public:
  // Whether a vertex sees what this pass has made of its local neighbours. That settles sooner,
  // and so also freezes sooner. Together, the beliefs do not depend on where the borders are.
  enum class Order : std::uint8_t { kInTurn, kTogether };

  // Beliefs are weights times `unit`. All start at 0.
  BeliefField(const LocalGraph& graph, float unit, Order order);

  // Of a local vertex or a ghost, as of the last share().
  float operator[](LocalId v) const { return beliefs_[v].value(); }

  // Starts instead as if each neighbour had that cost, and adds `lean` times the side. It also adds
  // noise of that width, without which vertices that look alike would never come to differ.
  void guess(float cost, float noise, float lean, const Sides& sides);

  struct Pass {
    double temperature;
    // The share of a belief that is added to itself. It forces a decision.
    double reinforcement;
    // The share of its old cost that a cut edge keeps, since its two ends would oscillate.
    double damping;

    // That part of the way to another. Decisions are forced late.
    [[nodiscard]] Pass towards(const Pass& last, double part) const {
      return {temperature + (part * (last.temperature - temperature)),
              reinforcement + (part * part * (last.reinforcement - reinforcement)),
              damping + (part * (last.damping - damping))};
    }
  };

  // Updates a range of local vertices. The first pass takes them in order.
  void update(LocalId begin, LocalId end, const Pass& pass);
  // Collective. Ends a pass or a guess, which must have covered all vertices if they go together.
  void share(Communicator& comm);

 private:
  Buffer<ShortFloat>& written() { return order_ == Order::kTogether ? next_beliefs_ : beliefs_; }
  void update_block(LocalId begin, LocalId end, const Pass& pass);

  const LocalGraph& graph_;
  float unit_;
  Order order_;
  Buffer<ShortFloat> beliefs_;
  Buffer<ShortFloat> next_beliefs_;
  Buffer<ShortFloat> costs_;
  Buffer<ShortFloat> back_costs_;
  // The first pass writes this to each block's costs, while they are in the cache anyway.
  float first_cost_ = 0;
  LocalId begun_ = 0;
  float jitter_ = 0;
  // For the arcs of one block.
  Buffer<ShortFloat> heads_;
  Buffer<ShortFloat> tails_;
  Buffer<float> new_costs_;
};

}  // namespace disredu
