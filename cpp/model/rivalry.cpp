#include "model/rivalry.hpp"

#include <numeric>

#include "base/errors.hpp"
#include "graph/induce.hpp"
#include "graph/verify.hpp"
#include "items/listing.hpp"
#include "solve/items.hpp"
#include "solve/threaded.hpp"

namespace disredu {
namespace {

class ListedEdges : public Rivalry {
 public:
  explicit ListedEdges(const Csr& rows, bool are_rivals = true)
      : Rivalry(rows.distribution, load_of(rows), are_rivals, are_rivals), rows_(rows) {}

  Mask blocked_by(Communicator& comm, const Mask& chosen, bool stops) const override {
    // A single check does not repay translating the rows.
    if (stops) {
      const Buffer<std::uint32_t> counts = count_chosen_neighbours(comm, rows_, chosen);
      return where(counts.size(), [&](LocalId v) { return counts[v] > 0; });
    }
    const LocalGraph& graph = local(comm);
    Mask is_blocked(graph.size(), 0);
    for (const LocalId v : those_in(chosen)) {
      for (const LocalId u : graph.neighbours(v)) is_blocked[u] = 1;
    }
    graph.report_ghosts(comm, is_blocked,
                        [](std::uint8_t& own, std::uint8_t told) { own |= told; });
    is_blocked.resize(graph.locals());
    return is_blocked;
  }

  Buffer<Weight> sums(Communicator& comm, Buffer<Weight> values) const override {
    const LocalGraph& graph = local(comm);
    Buffer<Weight> sums(graph.size(), 0);
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v, load_of(rows_, v));
      if (values[v] == 0) continue;
      for (const LocalId u : graph.neighbours(v)) sums[u] += values[v];
      comm.count_work(load_of(rows_, v));
    }
    graph.report_ghosts(comm, sums, [](Weight& own, Weight told) { own += told; });
    sums.resize(graph.locals());
    return sums;
  }

  Csr rows_among(Communicator& comm, const Mask& members) const override {
    return induced(comm, those_in(members));
  }

  Solution solve(Communicator& comm, Weights weights, const Options& options, const Hooks& hooks,
                 Hints hints) const override {
    return with_weights(comm, rows_, weights, options, [&](const Csr& rows, const Options& own) {
      return solver()(comm, rows, own, hooks, hints);
    });
  }

  Solution solve_among(Communicator& comm, const Buffer<LocalId>& members, Buffer<Weight> weights,
                       const Options& options, const Hooks& hooks, Hints hints) const override {
    Csr rows = induced(comm, members);
    rows.weights = std::move(weights);
    return solver()(comm, rows, options, hooks, hints);
  }

  Certificate certify(Communicator& comm, Weights weights, const Options& options,
                      const Hooks& hooks, const Hints& hints) const override {
    if (!is_sparse) throw InputError("a certificate bounds an independent set or a cover");
    return with_weights(comm, rows_, weights, options, [&](const Csr& rows, const Options& own) {
      return disredu::certify(comm, rows, own, hooks, hints);
    });
  }

 protected:
  [[nodiscard]] Solver* solver() const {
    if (is_sparse) return disredu::solve;
    return solve_clique;
  }

  const LocalGraph& local(Communicator& comm) const {
    // A step that was given up may have left it on some ranks only.
    if (comm.any(!local_)) local_.emplace(comm, rows_);
    return *local_;
  }

  Csr induced(Communicator& comm, const Buffer<LocalId>& kept) const {
    const LocalGraph& graph = local(comm);
    return induce(
        comm, graph, graph.size(), kept, [&](LocalId v) { return rows_.weights[v]; },
        [&](LocalId v) { return graph.neighbours(v); });
  }

  const Csr& rows_;
  mutable std::optional<LocalGraph> local_;
};

class MissingEdges final : public ListedEdges {
 public:
  explicit MissingEdges(const Csr& rows) : ListedEdges(rows, /*are_rivals=*/false) {}

  Mask blocked_by(Communicator& comm, const Mask& chosen, bool /*stops*/) const override {
    const Buffer<std::uint32_t> counts = count_chosen_neighbours(comm, rows_, chosen);
    const std::int64_t size = count_of(comm, chosen);
    return where(counts.size(), [&](LocalId v) { return counts[v] + chosen[v] < size; });
  }

  Buffer<Weight> sums(Communicator& comm, Buffer<Weight> values) const override {
    const Weight total = comm.sum(std::accumulate(values.begin(), values.end(), Weight{0}));
    const Buffer<Weight> adjacent = ListedEdges::sums(comm, values);
    for (LocalId v = 0; v < values.size(); ++v) values[v] = total - values[v] - adjacent[v];
    return values;
  }

  Csr rows_among(Communicator& comm, const Mask& members) const override {
    const Csr rows = ListedEdges::rows_among(comm, members);
    return complement_of(LocalGraph(comm, rows));
  }
};

class ListedItems final : public ListedEdges {
 public:
  ListedItems(const Conflicts& conflicts, const Csr& rows)
      : ListedEdges(rows), conflicts_(conflicts) {}

  Solution solve(Communicator& comm, Weights weights, const Options& options, const Hooks& hooks,
                 Hints hints) const override {
    Options own = options;
    std::optional<Solution> solution =
        solve_if_crowded(comm, conflicts_, rows_, weights, own, hooks, hints);
    return solution ? std::move(*solution)
                    : ListedEdges::solve(comm, weights, own, hooks, std::move(hints));
  }

 private:
  const Conflicts& conflicts_;
};

class UnlistedItems final : public Rivalry {
 public:
  // A pass over items is like one over a small part of the arcs that would be listed.
  explicit UnlistedItems(const Conflicts& conflicts)
      : Rivalry(conflicts.given(), std::llround(few_arcs(conflicts.size()) / 64), false, true),
        conflicts_(conflicts) {}

  Mask blocked_by(Communicator& comm, const Mask& chosen, bool stops) const override {
    conflicts_.require_given(comm, chosen.size());
    return conflicts_.to_given(comm,
                               conflicts_.blocked_by(comm, conflicts_.to_own(comm, chosen), stops));
  }

  Buffer<Weight> sums(Communicator& comm, Buffer<Weight> values) const override {
    return conflicts_.to_given(
        comm, conflicts_.sum_over_rivals(comm, conflicts_.to_own(comm, std::move(values))));
  }

  Csr rows_among(Communicator& comm, const Mask& members) const override {
    return list_given_rows(comm, {comm, conflicts_.given_items(comm, &members), 0});
  }

  Solution solve(Communicator& comm, Weights weights, const Options& options, const Hooks& hooks,
                 Hints hints) const override {
    return solve_items(comm, conflicts_, {weights.begin(), weights.end()}, options, hooks, hints);
  }

  Solution solve_among(Communicator& comm, const Buffer<LocalId>& members, Buffer<Weight> weights,
                       const Options& options, const Hooks& hooks, Hints hints) const override {
    const double start = rank_seconds();
    Mask among(distribution.starts[comm.rank() + 1] - distribution.starts[comm.rank()], 0);
    for (const LocalId v : members) among[v] = 1;
    const Conflicts few(comm, conflicts_.given_items(comm, &among), 0);
    return solve_items(comm, few, weights, less_time_since(comm, start, options), hooks, hints);
  }

  Certificate certify(Communicator& comm, Weights weights, const Options& options,
                      const Hooks& hooks, const Hints& /*hints*/) const override {
    return certify_items(comm, conflicts_, {weights.begin(), weights.end()}, options, hooks);
  }

 private:
  const Conflicts& conflicts_;
};

}  // namespace

std::unique_ptr<Rivalry> Rivalry::of_edges(const Csr& rows) {
  return std::make_unique<ListedEdges>(rows);
}
std::unique_ptr<Rivalry> Rivalry::of_missing_edges(const Csr& rows) {
  return std::make_unique<MissingEdges>(rows);
}
std::unique_ptr<Rivalry> Rivalry::of_items(const Conflicts& conflicts) {
  return std::make_unique<UnlistedItems>(conflicts);
}
std::unique_ptr<Rivalry> Rivalry::of_listed_items(const Conflicts& conflicts, const Csr& rows) {
  return std::make_unique<ListedItems>(conflicts, rows);
}

}  // namespace disredu
