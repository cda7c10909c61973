#pragma once

#include <algorithm>
#include <memory>
#include <string_view>

#include "base/check.hpp"
#include "base/monitor.hpp"
#include "base/random.hpp"
#include "component/best_set.hpp"
#include "graph/observer.hpp"

namespace disredu {

struct PricedRows;

// For tables whose size is exponential. All pieces of a rank share it.
struct TableMemory {
  double bytes = 0;
  double bytes_in_use = 0;
};

// A whole graph with positive weights, and what the methods that work on it know together.
struct Piece {
  Piece(const LocalGraph& whole, Mask start, Weight known_bound, std::uint64_t seed, Monitor& clock)
      : graph(whole),
        monitor(clock),
        random(seed),
        best(whole, std::move(start)),
        bound(known_bound) {}

  [[nodiscard]] LocalId size() const { return graph.locals(); }
  [[nodiscard]] const Buffer<Weight>& weights() const { return graph.rows().weights; }
  // Only heavier sets are of interest.
  [[nodiscard]] Weight to_beat() const { return std::max(best.weight(), floor); }
  [[nodiscard]] bool is_closed() const { return bound <= to_beat(); }
  // Takes a bound on the sets that beat to_beat().
  void lower_bound_to(Weight proved) {
    bound = std::min(bound, std::max(proved, to_beat()));
    if (observer != nullptr) observer->bounded(method, scope, bound);
  }
  // Takes a bound on all sets, which only a bug can put below one that is known.
  void bound_all_sets_by(Weight proved) {
    if (observer != nullptr) observer->bounded(method, scope, proved);
    expect(proved >= best.weight(), "a bound is below a known set");
    lower_bound_to(proved);
  }
  // Says that each set that beats to_beat() passes is_left(its mask).
  template <class IsLeft>
  void report_narrowing(IsLeft is_left) const {
    if (observer != nullptr) observer->narrowed(method, scope, to_beat(), is_left);
  }

  const LocalGraph& graph;
  Monitor& monitor;
  Random random;
  BestSet best;
  Weight bound;
  // What a set must beat to improve on one that is known of another form of the problem.
  Weight floor = 0;
  // Both are empty until a bound fills them: the vertices that are in no set of interest, and those
  // that are unlikely to be.
  Mask ruled_out;
  Mask unlikely;
  // Null until then.
  std::shared_ptr<const PricedRows> priced_rows;
  // This rank's place among those that work on the piece.
  int place = 0;
  int crew = 1;
  // About the work that the method in turn will yet get on this rank.
  double horizon = 0;
  std::shared_ptr<TableMemory> tables = std::make_shared<TableMemory>();
  // Branchings on an orbit that are not yet counted.
  std::int64_t orbits = 0;
  // Null unless one listens. It hears where the piece lies, and whose turn it is.
  Observer* observer = nullptr;
  Scope scope;
  std::string_view method;
};

// Something that works on a piece in turns, and keeps its state between them.
class Worker {
 public:
  Worker() = default;
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  virtual ~Worker() = default;

  // Spends about that much work, in units of one adjacency entry visited. Returns what it spent.
  virtual std::int64_t advance(std::int64_t work) = 0;
  // It has nothing more to give.
  [[nodiscard]] virtual bool is_finished() const { return false; }
};

// Which ranks of a crew run a method: all, each with its own seed; one; or all on one tree.
enum class Sharing : std::uint8_t { kEveryRank, kOneRank, kTree };

// One line in a list of methods.
template <class Method>
struct Listed {
  std::string_view name;
  // Returns null if the piece does not suit the method.
  std::unique_ptr<Method> (*make)(Piece&);
  // The work until it is of any use, for each vertex and adjacency entry.
  std::int64_t entry_cost;
  Sharing sharing = Sharing::kEveryRank;
  // If so, its entry cost is at least one unit of work for each pair of vertices.
  bool uses_matrix = false;
};

}  // namespace disredu
