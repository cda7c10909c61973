#pragma once

#include <optional>
#include <vector>

#include "graph/pipeline.hpp"
#include "solve/statistics.hpp"

namespace disredu {

// A graph on the way from the input to the kernel. Its optimum plus the offset is the input's.
struct Form {
  const LocalGraph* graph;
  // How many of the pipeline's stages lead to it.
  std::size_t stages;
  // Global.
  Weight offset;
  std::int64_t vertices;
  std::int64_t load;
};

// Struction can hide the structure that a method needs, so a search also works on earlier graphs.
// Every function is collective.
class EarlierForms {
 public:
  EarlierForms(Communicator& comm, const LocalGraph& input) : comm_(comm), input_(input) {}

  // Keeps a copy of the graph before the strong rules, unless that is large.
  void keep_plain(const Pipeline& pipeline, Weight offset);
  // The kernel, then the earlier graphs that differ from it and are not far larger.
  std::vector<Form> with_kernel(Pipeline& pipeline, const KernelSize& size);

 private:
  Communicator& comm_;
  const LocalGraph& input_;
  std::optional<Csr> plain_rows_;
  std::optional<LocalGraph> plain_graph_;
  Form plain_{};
};

}  // namespace disredu
