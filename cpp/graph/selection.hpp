#pragma once

#include "graph/stage.hpp"

namespace disredu {

// The way back from the graph on some of a rank's vertices. The others stay out of the set.
class Selection final : public StageOf<Selection> {
 public:
  Selection(Buffer<LocalId> kept, LocalId vertices) : kept_(std::move(kept)), vertices_(vertices) {}

  template <class Logic, class Value>
  Buffer<Value> lift_in(Communicator& /*comm*/, Logic& /*logic*/,
                        const Buffer<Value>& after) const {
    Buffer<Value> before(vertices_, 0);
    for (std::size_t i = 0; i < kept_.size(); ++i) before[kept_[i]] = after[i];
    return before;
  }

  Mask project(Communicator& /*comm*/, const Mask& before) const override {
    Mask after(kept_.size());
    for (std::size_t i = 0; i < kept_.size(); ++i) after[i] = before[kept_[i]];
    return after;
  }

 private:
  Buffer<LocalId> kept_;
  LocalId vertices_;
};

}  // namespace disredu
