#include "spread/cell_graph.hpp"

#include "base/interrupt.hpp"
#include "graph/build.hpp"
#include "solve/solve.hpp"
#include "spread/tuning.hpp"

namespace disredu {
namespace {

// With these, a solve stays within a few hundred MiB.
constexpr double kMostLoad = 3 << 20;
constexpr double kLoadPerCell = 8;
constexpr std::size_t kWorkPerCell = 64;
constexpr std::int64_t kMostTableBytes = 1 << 26;

}  // namespace

void CellGraph::number(const Buffer<CellId>& cells) {
  if (vertex_of_.empty()) vertex_of_.assign(sites_.cell_of(sites_.size()), kNoVertex);
  for (const CellId cell : vertices_) vertex_of_[cell] = kNoVertex;
  vertices_.clear();
  for (const CellId cell : cells) {
    if (terrain_.room[cell] <= limit_) continue;
    vertex_of_[cell] = vertices_.size();
    vertices_.push_back(cell);
  }
}

template <class Visit>
void CellGraph::for_each_neighbour(LocalId vertex, CellId node, bool lists_apart, Visit&& visit) {
  if (terrain_.room[node] <= limit_) return;
  const CellId own = vertices_[vertex];
  run_.comm.count_work(work_of_distance(sites_.dimension()));
  if (vertex_of_[node] != kNoVertex) {
    if (node != own && (sites_.span(own, node) > limit_) == lists_apart) visit(vertex_of_[node]);
  } else if (lists_apart ? sites_.span(own, node) > limit_
                         : nearest(sites_.box(node), sites_.extent(own).low, sites_.dimension()) <=
                               limit_) {
    sites_.for_each_part(
        node, [&](CellId part) { for_each_neighbour(vertex, part, lists_apart, visit); });
  }
}

CellGraph::Survey CellGraph::survey() {
  const auto count = static_cast<double>(vertices_.size());
  const std::size_t samples = std::min(tuning::cell_graph::kSampledRows, vertices_.size());
  Survey found = {};
  for (const bool lists_apart : {false, true}) {
    const std::int64_t before = run_.comm.traffic().work;
    double arcs = 0;
    for (std::size_t i = 0; i < samples; ++i) {
      check_interrupt();
      for_each_neighbour(i * vertices_.size() / samples, 0, lists_apart, [&](LocalId) { ++arcs; });
    }
    const double factor = count / std::max<double>(samples, 1);
    found = {lists_apart, arcs * factor,
             static_cast<double>(run_.comm.traffic().work - before) * factor};
    if (found.arcs <= count * count / 2) break;
  }
  return found;
}

// Makes the cells as fine as the work allows. Returns whether they make a graph.
bool CellGraph::choose_cells(double least, double work) {
  const double most_load = std::min(work / tuning::cell_graph::kWorkPerArc, kMostLoad);
  const auto fits = [&] {
    const Survey found = survey();
    lists_apart_ = found.lists_apart;
    return found.arcs + (kLoadPerCell * vertices_.size()) <= most_load && found.work <= work;
  };
  const auto is_single = [&](CellId cell) { return sites_.is_single(cell); };
  const auto is_too_wide = [&](CellId cell) { return sites_.span(cell, cell) > limit_; };
  const auto is_finest = [&] { return std::all_of(cells_.begin(), cells_.end(), is_single); };
  // In many dimensions, single sites have far fewer pairs that may be apart than any cells.
  if (!is_finest() && kLoadPerCell * sites_.size() <= most_load) {
    Buffer<CellId> singles = even_cells(terrain_, least, SIZE_MAX, cells_);
    run_.comm.count_work(kWorkPerCell * singles.size());
    number(singles);
    if (fits()) cells_ = std::move(singles);
  }
  while (!is_finest()) {
    const std::size_t wanted = 2 + (cells_.size() * 5 / 4);
    if (kLoadPerCell * wanted > most_load) break;
    Buffer<CellId> finer = even_cells(terrain_, least, wanted, cells_);
    run_.comm.count_work(kWorkPerCell * finer.size());
    number(finer);
    if (!std::any_of(cells_.begin(), cells_.end(), is_too_wide) && !fits()) break;
    cells_ = std::move(finer);
  }
  number(cells_);
  is_exact_ = std::all_of(vertices_.begin(), vertices_.end(), is_single);
  return !std::any_of(vertices_.begin(), vertices_.end(), is_too_wide) && fits();
}

Csr CellGraph::list_rows() {
  Csr rows;
  rows.distribution = spread_evenly(static_cast<GlobalId>(vertices_.size()), run_.comm.size());
  const GlobalId* range = &rows.distribution.starts[run_.comm.rank()];
  NarrowIds neighbours;
  for (GlobalId vertex = range[0]; vertex < range[1]; ++vertex) {
    check_interrupt_at(16 * vertex, vertices_.size() * sites_.dimension() / 1024);
    for_each_neighbour(vertex, 0, lists_apart_,
                       [&](LocalId other) { neighbours.push_back(other); });
    rows.offsets.push_back(static_cast<EdgeId>(neighbours.size()));
  }
  rows.neighbours = std::move(neighbours);
  rows.weights.assign(range[1] - range[0], 1);
  return rows;
}

CellGraph::Answer CellGraph::decide(double limit, double least, double work) {
  limit_ = limit;
  bool has_graph = false;
  Csr rows;
  const auto list = [&] {
    has_graph = choose_cells(least, work);
    if (has_graph) rows = list_rows();
  };
  if (!run_.attempt(list) || !has_graph) return {};
  const Weight wanted = terrain_.count;
  if (rows.distribution.total() < wanted) return {true, true, {}};

  Effort effort;
  effort.work = work;
  if (!is_exact_) {
    // A set of coarse cells is no answer, so all work goes into the bound.
    effort.methods = only("relaxation");
    effort.rules = kPaperRules;
  }
  effort.seed = mix(run_.options.seed, ++solves_);
  effort.is_enough = [&](Weight weight, Weight bound) {
    return weight >= wanted || bound < wanted;
  };
  const Solution solution =
      run_.step(effort, [&](Communicator& comm, Options options, const Hooks& hooks) {
        options.table_bytes = std::min(options.table_bytes, kMostTableBytes);
        return lists_apart_ ? solve_clique(comm, rows, options, hooks)
                            : solve(comm, rows, options, hooks);
      });
  Answer answer = {true, solution.upper_bound && *solution.upper_bound < wanted, {}};
  if (!is_exact_ || solution.weight < wanted) return answer;
  const Mask chosen = run_.comm.join_on_all(solution.chosen);
  for (LocalId vertex = 0; answer.found.size() < terrain_.count; ++vertex) {
    if (chosen[vertex] != 0) answer.found.push_back(terrain_.room.roomiest(vertices_[vertex]));
  }
  return answer;
}

}  // namespace disredu
