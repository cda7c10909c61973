#pragma once

#include <optional>

#include "graph/local_graph.hpp"
#include "graph/stage.hpp"

namespace disredu {

// A distributed graph on its way through steps, with the stages that lead back to where it began.
// What it starts on must outlive it.
class Pipeline {
 public:
  Pipeline(Communicator& comm, const Csr& rows) : comm_(comm), rows_(&rows) {}
  Pipeline(Communicator& comm, const LocalGraph& graph) : Pipeline(comm, graph.rows()) {
    graph_ = &graph;
  }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  // The graph after the last step. Once graph() has been asked, only that has the neighbours.
  [[nodiscard]] const Csr& rows() const { return *rows_; }
  // Collective, the first time after each step.
  const LocalGraph& graph();

  // Whether a step has made the current graph. These two then free it for a stage that has its own
  // copy: first the lists, then all but the numbers of ids and arcs. A step must follow.
  [[nodiscard]] bool owns_graph() const { return rows_ == &own_rows_; }
  Buffer<LocalId> give_up_lists() { return own_graph_.value().give_up_lists(); }
  void give_up_rows();

  // Collective.
  void advance(Step step);

  // Collective. From a set over the current graph to one over the first.
  [[nodiscard]] Mask lift(Mask chosen) const { return stages_.lift(comm_, std::move(chosen)); }
  [[nodiscard]] Mask lift_nothing() const { return lift(Mask(rows_->vertices(), 0)); }

  [[nodiscard]] const Stages& stages() const { return stages_; }

  // These end the pipeline. The first requires a step, and no call of graph() since.
  Csr take_rows();
  Stages take_stages() { return std::move(stages_); }

 private:
  Communicator& comm_;
  const Csr* rows_;
  const LocalGraph* graph_ = nullptr;
  Csr own_rows_;
  std::optional<LocalGraph> own_graph_;
  Stages stages_;
};

}  // namespace disredu
