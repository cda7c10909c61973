#pragma once

#include "construct/sides.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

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

  // Of the local vertices and the ghosts, as of the last share().
  [[nodiscard]] const Buffer<float>& values() const { return beliefs_; }

  // Starts instead as if each neighbour had that cost, and adds `lean` times the side. It also adds
  // noise of that width, without which vertices that look alike would never come to differ.
  void guess(float cost, float noise, float lean, const Sides& sides);

  struct Pass {
    float temperature;
    // The share of a belief that is added to itself. It forces a decision.
    float reinforcement;
    // The share of its old cost that a cut edge keeps, since its two ends would oscillate.
    float damping = kLeastDamping;

    // That part of the way to another. Decisions are forced late.
    [[nodiscard]] Pass towards(const Pass& last, float part) const {
      return {temperature + (part * (last.temperature - temperature)),
              reinforcement + (part * part * (last.reinforcement - reinforcement)),
              damping + (part * (last.damping - damping))};
    }
  };
  static constexpr float kLeastDamping = 0.3F;

  // Updates a range of local vertices.
  void update(LocalId begin, LocalId end, const Pass& pass);
  // Collective. Ends a pass or a guess, which must have covered all vertices if they go together.
  void share(Communicator& comm);

 private:
  Buffer<float>& written() { return order_ == Order::kTogether ? next_beliefs_ : beliefs_; }
  void update_block(LocalId begin, LocalId end, const Pass& pass);

  const LocalGraph& graph_;
  float unit_;
  Order order_;
  Buffer<float> beliefs_;
  Buffer<float> next_beliefs_;
  Buffer<float> costs_;
  Buffer<float> back_costs_;
  Buffer<float> heads_;
  Buffer<float> tails_;
};

}  // namespace disredu
