#pragma once

#include "exact/dense_search.hpp"
#include "exact/neighbourhoods.hpp"
#include "search/clique_walk.hpp"
#include "solve/solve.hpp"

namespace disredu {

// Finds a heaviest clique root by root, each on the rank that owns it. Every pass gives the roots
// that are still open a larger budget. Where a matrix of the graph fits, a local search takes turns
// with that. All functions that are not const are collective.
class CliqueSearch {
 public:
  // `start` is a clique. It sets the run's budget. If the run gives up, there must be no turn.
  CliqueSearch(Run& run, const LocalGraph& graph, const Mask& start);

  // Takes a turn, after which the ranks compare their results. Returns whether that is a milestone:
  // one of a few early moments at which many roots may have been closed.
  bool advance();

  [[nodiscard]] std::string_view finder() const { return finder_; }
  [[nodiscard]] const SearchCounts& counts() const { return walk_counts_; }
  [[nodiscard]] Weight weight() const { return weight_; }
  [[nodiscard]] Weight bound() const { return bound_; }
  Mask best();
  // Marks the local vertices and ghosts that this rank's open roots could have in a clique.
  [[nodiscard]] Mask needed() const;

 private:
  struct Root {
    // On the cliques that start here.
    Weight bound;
    LocalId vertex;
  };

  void list_roots();
  void begin_pass();
  void plan_walk();
  void open_walk_if_due();
  [[nodiscard]] bool is_walk_due() const;
  void walk();
  void examine_batch(std::int64_t most_work);
  void examine(Root& root, bool searches);
  void note(LocalId root, const DenseOutcome& outcome);
  DenseOutcome search_with_rules(std::int64_t budget);

  Run& run_;
  const LocalGraph& graph_;
  std::optional<Neighbourhoods> neighbourhoods_;
  Buffer<Root> roots_;
  std::vector<LocalId> members_;
  DenseGraph rivals_;
  // Each rank makes its own passes, so that none waits for another to end one.
  int pass_ = -1;
  std::size_t next_ = 0;
  // On the roots before the next.
  Weight open_bound_ = 0;
  std::int64_t work_ = 0;

  bool may_walk_ = false;
  std::optional<CliqueWalk> walk_;
  // The walk comes first until it has done this much work.
  std::int64_t lead_ = 0;
  SearchCounts walk_counts_;
  std::int64_t walk_work_ = 0;

  // The heaviest clique that this rank has found, in global ids.
  Buffer<GlobalId> own_best_;
  Weight own_weight_ = 0;
  // Global after each batch.
  Weight weight_ = 0;
  Weight bound_ = 0;
  std::string_view finder_;
  std::int64_t load_;
  std::int64_t total_work_ = 0;
  // The lowest pass of any rank at the last milestone, where the walk's lead is pass -1.
  std::int64_t milestone_ = -1;
};

}  // namespace disredu
