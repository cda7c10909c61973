#pragma once

#include "component/piece.hpp"
#include "construct/whole_kernel.hpp"
#include "search/anneal.hpp"

namespace disredu {

// The graph on the vertices in which some good sets differ. It is sparse, so the rules often solve
// it outright, which gives the best mix of all those sets. What they leave is annealed.
class Core {
 public:
  Core(Piece& piece, Subgraphs& subgraphs, Buffer<LocalId> vertices, RuleSet rules, double sweeps,
       double temperature);

  // Returns the work spent. In the end it gives its set to the piece.
  std::int64_t advance(std::int64_t work);
  [[nodiscard]] bool is_over() const { return is_over_; }
  // The share of its vertices that the rules left.
  [[nodiscard]] double share_left() const {
    return static_cast<double>(starts_.size()) / static_cast<double>(ids_.size());
  }

 private:
  Piece& piece_;
  Buffer<LocalId> ids_;
  WholeKernel kernel_;
  Buffer<LocalId> starts_;
  BestSet best_;
  SearchState state_;
  std::unique_ptr<Walker> walker_;
  Anneal fresh_anneal_;
  Anneal anneal_;
  int anneals_ = 0;
  bool is_over_ = false;
};

}  // namespace disredu
