#include "graph/pipeline.hpp"

#include <stdexcept>

namespace disredu {

const LocalGraph& Pipeline::graph() {
  if (graph_ == nullptr) {
    graph_ = owns_graph() ? &own_graph_.emplace(comm_, own_rows_, LocalGraph::Consume{})
                          : &own_graph_.emplace(comm_, *rows_);
  }
  return *graph_;
}

void Pipeline::advance(Step step) {
  // So that every rank takes the step, or none if one has given up on the way.
  comm_.reduce({});
  stages_.push(std::move(step.way_back));
  graph_ = nullptr;
  own_graph_.reset();
  own_rows_ = std::move(step.rows);
  rows_ = &own_rows_;
}

void Pipeline::give_up_rows() {
  own_rows_ = {std::move(own_rows_.distribution), {own_rows_.arcs()}, {}, {}};
}

Csr Pipeline::take_rows() {
  if (rows_ != &own_rows_ || graph_ != nullptr) throw std::logic_error("the rows are not free");
  return std::move(own_rows_);
}

}  // namespace disredu
