#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "comm/ask.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Looks for an independent set with a vertex in each of some small, disjoint cliques. It branches
// on the clique that has fewest vertices left, and backs up as soon as any has none. It learns
// nothing, but a step is only a few vector instructions. That suits hard, random constraints.
class ForwardChecking {
 public:
  enum class Answer : std::uint8_t { kOpen, kFound, kNone };

  // Whether the cliques are few and small enough, and hold each vertex once.
  static bool suits(const LocalGraph& graph, const Lists<LocalId>& cliques);
  // The cliques must outlive it.
  ForwardChecking(const LocalGraph& graph, const Lists<LocalId>& cliques);

  // Spends from `work`.
  Answer advance(std::int64_t& work);
  // After kFound.
  [[nodiscard]] std::vector<LocalId> set() const;
  // Of the tree, if its branches are alike.
  [[nodiscard]] double fraction_done() const;

 private:
  // Bit i stands for a clique's vertex i.
  using Domain = std::uint32_t;
  struct Level {
    std::uint32_t clique;
    Domain untried;
    Domain all;
    std::uint32_t taken;
  };

  Answer search(std::int64_t& work);

  const Lists<LocalId>& cliques_;
  // Rows have a domain for each clique, and are padded to this length.
  std::size_t width_;
  // For each vertex, by its place in `cliques_`, those that it allows.
  std::vector<Domain> allowed_;
  // For each level: what is left, and for each clique what to add to its count when choosing one.
  std::vector<Domain> domains_;
  std::vector<std::uint32_t> handicaps_;
  std::vector<Level> levels_;
};

}  // namespace disredu
