#pragma once

#include <optional>
#include <vector>

#include "base/marks.hpp"
#include "base/monitor.hpp"
#include "graph/whole_graph.hpp"
#include "search/permutations.hpp"

namespace disredu {

// Vertices that automorphisms of a subgraph take to one another. A set that holds any of them has a
// mirror image of the same weight that holds the first (Ostrowski, Linderoth, Rossi and Smriglio,
// 2011).
class Orbit {
 public:
  explicit Orbit(LocalId first) : vertices_{first} {}

  [[nodiscard]] const std::vector<LocalId>& vertices() const { return vertices_; }
  [[nodiscard]] bool has(LocalId v) const {
    return v == vertices_[0] || (v < sources_.size() && sources_[v].vertex != kNoVertex);
  }
  void extend(Permutation automorphism);
  // That image, or the set itself if it has none of the vertices.
  [[nodiscard]] Mask mirrored(Mask set) const;

 private:
  // The earlier vertex that one of the automorphisms takes here.
  struct Source {
    LocalId vertex;
    std::size_t automorphism;
  };

  std::vector<LocalId> vertices_;
  std::vector<Source> sources_;
  std::vector<Permutation> automorphisms_;
};

// Looks for automorphisms of a whole graph's subgraph on `open`, by refining colourings (McKay and
// Piperno, 2014). Each is verified. Those that are not cheap to find are missed, which only makes
// an orbit smaller.
class Symmetry {
 public:
  static constexpr std::int64_t kMostWork = 1 << 25;

  // It also gives up when the monitor, if any, says to stop.
  Symmetry(const LocalGraph& graph, std::vector<LocalId> open, std::int64_t most_work = kMostWork,
           Monitor* monitor = nullptr);

  // A vertex of high degree that looks like another, if any does.
  [[nodiscard]] std::optional<LocalId> lookalike() const;
  Orbit orbit_of(LocalId v);
  // One that moves a vertex. Nothing if most vertices look like no other.
  std::optional<Permutation> any_automorphism();

  std::int64_t work = 0;

 private:
  using Colour = std::uint64_t;
  // Vertices of different colours cannot be taken to one another.
  struct Colouring {
    std::vector<Colour> colours;
    std::vector<std::pair<Colour, LocalId>> sorted;
  };

  [[nodiscard]] std::int64_t cost_of_round() const;
  [[nodiscard]] bool is_spent() const {
    return work >= most_work_ || (monitor_ != nullptr && monitor_->should_stop());
  }
  [[nodiscard]] Permutation on_all(const Permutation& image) const;
  Colouring refined(std::vector<Colour> colours);
  Colouring singling_out(const Colouring& colouring, LocalId v);
  bool is_automorphism(const Permutation& image);
  std::optional<Permutation> match(Colouring from, Colouring to);

  LocalId size_;
  // What follows numbers the vertices by their place here.
  std::vector<LocalId> open_;
  WholeGraph whole_;
  const LocalGraph& graph_;
  std::int64_t most_work_;
  Monitor* monitor_;
  Marks marks_;
  Colouring root_;
};

}  // namespace disredu
