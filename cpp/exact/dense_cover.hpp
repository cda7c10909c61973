#pragma once

#include <vector>

#include "base/bit_set.hpp"
#include "base/types.hpp"
#include "exact/tuning.hpp"

namespace disredu {

// Finds vertices that together hold no set above a given weight, so that none needs a branch.
//
// Cliques share out that weight, and a vertex is covered once its cliques add up to its own. A
// vertex that is left can still be absorbed, by reasoning from MaxSAT (Li, Jiang and Manyà, 2017):
// if taking it leaves some cliques that cannot all have a member, it is paid for by the one that
// goes empty.
template <std::size_t Words>
class DenseCover {
 public:
  using Set = BitSet<Words>;

  struct Vertex {
    Set row;
    Weight weight;
    Weight uncovered;
  };

  // Returns the vertices that are left.
  Set cover(const Set& open, Weight allowed) {
    std::size_t count = 0;
    open.for_each([&](int v) {
      vertices[v].uncovered = vertices[v].weight;
      ++count;
    });
    cliques_.clear();
    Set left = open;
    while (allowed > 0 && left.first() >= 0) allowed -= add_clique(left, allowed, [](int /*v*/) {});
    work += static_cast<std::int64_t>(8 + (count / 2));
    // Where weights have split the cliques into many, reasoning costs more than the branches it
    // saves.
    if (count < kLeastReasonedSize || 2 * cliques_.size() > count) return left;
    const Set candidates = left;
    const std::int64_t end = work + tuning::levels::kMostReasoning;
    candidates.for_each([&](int v) {
      if (work < end && absorb(v)) left.drop(v);
    });
    return left;
  }

  // Adds a clique from `left`, and returns its share. Calls covered(v) for those that it finishes.
  template <class Covered>
  Weight add_clique(Set& left, Weight most, Covered covered) {
    Clique clique = {{}, most};
    std::size_t size = 0;
    Set candidates = left;
    for (int v = candidates.first(); v >= 0; v = candidates.first()) {
      clique.members.add(v);
      clique.share = std::min(clique.share, vertices[v].uncovered);
      candidates &= vertices[v].row;
      ++size;
    }
    clique.members.for_each([&](int v) {
      vertices[v].uncovered -= clique.share;
      if (vertices[v].uncovered > 0) return;
      left.drop(v);
      covered(v);
    });
    work += static_cast<std::int64_t>(4 + (size * (2 + (Words / 4))));
    cliques_.push_back(clique);
    return clique.share;
  }

  std::vector<Vertex> vertices;
  std::int64_t work = 0;

 private:
  static constexpr std::size_t kLeastReasonedSize = 12;

  struct Clique {
    Set members;
    Weight share;
  };
  // A clique with one member left, which so must be taken.
  struct Unit {
    Set newly_dead;
    Clique* clique;
    int vertex;
  };

  // Takes v, and follows the units. Returns a clique that goes empty, if one does.
  Clique* propagate(int v) {
    Set dead = vertices[v].row;
    units_.clear();
    undecided_.resize(cliques_.size());
    std::size_t count = 0;
    for (Clique& clique : cliques_) {
      undecided_[count] = &clique;
      count += clique.share > 0 ? 1 : 0;
    }
    for (std::size_t before = SIZE_MAX; count < before;) {
      before = std::exchange(count, 0);
      work += static_cast<std::int64_t>(4 + (before * (4 + Words) / 8));
      for (std::size_t i = 0; i < before; ++i) {
        Clique* clique = undecided_[i];
        const Set alive = clique->members - dead;
        const std::size_t size = alive.count();
        if (size > 1) {
          undecided_[count++] = clique;
          continue;
        }
        if (size == 0) return clique;
        const int unit = alive.first();
        units_.push_back({vertices[unit].row - dead, clique, unit});
        dead |= vertices[unit].row;
        work += 6;
      }
    }
    return nullptr;
  }

  bool absorb(int v) {
    spent_.clear();
    for (Weight owed = vertices[v].uncovered; owed > 0;) {
      Clique* empty = propagate(v);
      if (empty == nullptr) {
        for (const auto& [clique, share] : spent_) clique->share += share;
        return false;
      }
      const std::size_t first = spent_.size();
      spent_.emplace_back(empty, 0);
      Weight share = std::min(owed, empty->share);
      Set unexplained = empty->members;
      for (auto unit = units_.rbegin(); unit != units_.rend(); ++unit) {
        unit->newly_dead &= unexplained;
        if (unit->newly_dead.first() < 0) continue;
        spent_.emplace_back(unit->clique, 0);
        share = std::min(share, unit->clique->share);
        Set others = unit->clique->members;
        others.drop(unit->vertex);
        unexplained |= others;
      }
      for (std::size_t i = first; i < spent_.size(); ++i)
        spent_[i].first->share -= spent_[i].second = share;
      owed -= share;
    }
    return true;
  }

  std::vector<Clique> cliques_;
  std::vector<Clique*> undecided_;
  std::vector<Unit> units_;
  std::vector<std::pair<Clique*, Weight>> spent_;
};

}  // namespace disredu
