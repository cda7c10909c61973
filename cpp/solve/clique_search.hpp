#pragma once

#include "exact/dense_search.hpp"
#include "exact/neighbourhoods.hpp"
#include "solve/reporter.hpp"

namespace disredu {

// Finds a heaviest clique root by root, each on the rank that owns it. Every pass gives the roots
// that are still open a larger budget. All functions that are not const are collective.
class CliqueSearch {
 public:
  // `start` is a clique, or empty.
  CliqueSearch(Run& run, const LocalGraph& graph, const Mask& start);

  // Calls go_on(seconds) whenever the ranks have compared their results.
  void run(const std::function<bool(double)>& go_on);

  [[nodiscard]] Weight weight() const { return weight_; }
  [[nodiscard]] Weight bound() const { return bound_; }
  Mask best();

 private:
  struct Root {
    // On the cliques that start here.
    Weight bound;
    LocalId vertex;
  };

  void list_roots();
  std::size_t examine_batch(std::size_t begin, int pass, Weight& open_bound);
  void examine(Root& root, int pass, bool searches);
  void note(LocalId root, const DenseOutcome& outcome);
  DenseOutcome search_with_rules(std::int64_t budget);

  Run& run_;
  const LocalGraph& graph_;
  std::optional<Neighbourhoods> neighbourhoods_;
  Buffer<Root> roots_;
  std::vector<LocalId> members_;
  DenseGraph rivals_;
  std::int64_t work_ = 0;
  // The heaviest clique that this rank has found, in global ids.
  Buffer<GlobalId> own_best_;
  Weight own_weight_ = 0;
  // Global after each batch.
  Weight weight_ = 0;
  Weight bound_ = 0;
};

}  // namespace disredu
