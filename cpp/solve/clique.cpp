#include <numeric>

#include "base/interrupt.hpp"
#include "construct/greedy_clique.hpp"
#include "graph/induce.hpp"
#include "graph/selection.hpp"
#include "graph/whole_graph.hpp"
#include "partition/placement.hpp"
#include "reduce/clique_peeling.hpp"
#include "solve/clique_search.hpp"
#include "solve/problem.hpp"
#include "solve/threaded.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::cliques;

// Starts with a greedy clique, removes the vertices that cannot beat it, and chooses the method for
// what is left. Every function is collective.
class CliqueSolver {
 public:
  CliqueSolver(Run& run, const Problem& problem)
      : run_(run),
        comm_(run.comm),
        problem_(problem),
        input_(comm_, problem.rows()),
        pipeline_(comm_, input_) {}

  Solution solve() {
    const Method method = run_.options.method;
    const Buffer<Weight>& weights = input_.rows().weights;
    const Tally total =
        comm_.reduce({{input_.rows().arcs(), input_.cut_arcs(),
                       std::accumulate(weights.begin(), weights.end(), Weight{0})}});
    size_ = {input_.rows().distribution.total(), total.sum[0]};
    run_.statistics.cut_edges = total.sum[1] / 2;
    if (method != Method::kGreedy) run_.tighten("total_weight", total.sum[2]);

    run_.monitor.enter(Phase::kGreedy);
    if (problem_.hints().initial) run_.offer("initial", maximal(*problem_.hints().initial));
    run_.offer("greedy", maximal({}));
    bool has_gap = false;
    run_.with_grace([&] {
      has_gap =
          method != Method::kGreedy && goes_on() && run_.attempt([&] { peel(); }) && goes_on();
      if (has_gap && !is_dense(size_) && (method != Method::kAuto || is_short_of_time()))
        construct();
    });
    if (has_gap && method == Method::kAuto && !is_dense(size_) && goes_on())
      search_neighbourhoods();
    if (has_gap && is_dense(size_) && run_.weight() < run_.bound())
      solve_complement(pipeline_, /*is_whole=*/true);
    run_.statistics.kernel = {size_.vertices, size_.arcs / 2, 0};
    return run_.finish();
  }

 private:
  // Takes a clique of the input.
  Candidate maximal(Mask clique) {
    const Buffer<Weight>& weights = input_.rows().weights;
    run_.comm.count_work(extend_clique(comm_, input_, weights, clique));
    const Weight weight =
        comm_.sum(std::inner_product(weights.begin(), weights.end(), clique.begin(), Weight{0}));
    return {std::move(clique), weight};
  }

  // The pipeline's graph holds every clique that beats the best.
  Mask here(const Mask& clique) {
    return pipeline_.stages().carry(comm_, clique, 0, pipeline_.stages().count());
  }

  bool goes_on() {
    run_.monitor.set_vertices_left(size_.vertices);
    return run_.goes_on();
  }

  // After an exact step, which has kept these vertices of the pipeline's graph.
  void audit(std::string_view method, const Buffer<LocalId>& kept) {
    if (run_.audit() == nullptr) return;
    run_.audit()->restricted(method, run_.weight(), [&](const Mask& optimum) {
      const Mask part = here(optimum);
      return std::count_if(kept.begin(), kept.end(), [&](LocalId v) { return part[v] != 0; }) ==
             std::count(optimum.begin(), optimum.end(), 1);
    });
  }

  [[nodiscard]] bool is_short_of_time() const {
    using namespace tuning::baseline;
    return run_.left() < kFirstWithin * kCostPerLoad * static_cast<double>(size_.load());
  }

  // Makes what is left a pipeline's graph.
  Remainder keep(const CliquePeeling& peeling, Pipeline& pipeline) {
    const LocalGraph& graph = pipeline.graph();
    Csr rows = induce(
        comm_, graph, graph.size(), peeling.vertices(),
        [&](LocalId v) { return graph.rows().weights[v]; },
        [&](LocalId v) { return graph.neighbours(v); });
    pipeline.advance(
        {std::move(rows), std::make_unique<Selection>(peeling.vertices(), graph.locals())});
    return peeling.left();
  }

  [[nodiscard]] bool is_much_smaller(const Remainder& left) const {
    const auto load = [](const Remainder& graph) { return static_cast<double>(graph.load()); };
    return load(left) <= (1 - kLeastShrinkage) * load(size_);
  }

  void peel() {
    run_.monitor.enter(Phase::kReduce);
    CliquePeeling peeling(comm_, input_);
    // The heaviest vertex may have few neighbours.
    Mask clique;
    run_.comm.count_work(extend_clique(comm_, input_, peeling.reaches(), clique));
    run_.offer("greedy", maximal(std::move(clique)));
    peeling.remove_up_to(run_.weight(), run_.best());
    audit("reductions", peeling.vertices());
    run_.tighten("reductions", peeling.bound());
    if (run_.weight() == run_.bound()) return;
    const Remainder& left = peeling.left();
    if (is_much_smaller(left) || (is_dense(left) && left.vertices < size_.vertices))
      size_ = keep(peeling, pipeline_);
    place();
  }

  void place() {
    run_.monitor.enter(Phase::kSetup);
    if (const std::optional<Blocks>& blocks = problem_.hints().blocks) {
      const Mask is_left = pipeline_.lift(Mask(pipeline_.rows().vertices(), 1));
      Blocks own;
      for (const LocalId v : members_of(is_left)) own.push_back((*blocks)[v]);
      pipeline_.advance(redistribute(comm_, pipeline_.graph(), own));
    } else if (run_.options.rebalance) {
      rebalance(comm_, pipeline_);
    }
    run_.statistics.cut_edges = comm_.sum(pipeline_.graph().cut_arcs()) / 2;
  }

  // The quick methods, on a sparse graph.
  void construct() {
    if (run_.options.method == Method::kReduceAndGreedy) {
      run_.monitor.enter(Phase::kGreedy);
      Mask clique;
      run_.comm.count_work(
          extend_clique(comm_, pipeline_.graph(), pipeline_.rows().weights, clique));
      return run_.offer("greedy", maximal(pipeline_.lift(std::move(clique))));
    }
    run_.monitor.enter(Phase::kPeel);
    Pipeline thinned(comm_, pipeline_.graph());
    const bool is_ready = run_.attempt([&] {
      CliquePeeling peeling(comm_, pipeline_.graph());
      peeling.thin_out(run_.options.seed);
      const Remainder left = keep(peeling, thinned);
      if (comm_.rank() == 0) run_.add(Event::kPeel, size_.vertices - left.vertices);
    });
    if (is_ready) solve_complement(thinned, /*is_whole=*/false);
  }

  // Ends early if the cliques that might still be better lie in a dense part, which it then keeps.
  void search_neighbourhoods() {
    std::optional<CliquePeeling> peeling;
    CliqueSearch search(run_, pipeline_.graph(), here(run_.best()));
    const auto fetch = [&] { return maximal(pipeline_.lift(search.best())); };
    while (!peeling && run_.goes_on()) {
      const bool is_milestone = search.advance();
      run_.announce(search.finder(), search.weight(), fetch);
      run_.tighten("neighbourhoods", search.bound());
      const bool has_peeled = is_milestone && run_.attempt([&] {
        peeling.emplace(comm_, pipeline_.graph()).keep_only(search.needed());
        peeling->remove_up_to(search.weight(), search.best());
        audit("neighbourhoods", peeling->vertices());
      });
      if (!has_peeled || !is_dense(peeling->left()) || !is_much_smaller(peeling->left()))
        peeling.reset();
    }
    run_.offer("greedy", fetch());
    run_.add(search.counts());
    if (peeling) run_.attempt([&] { size_ = keep(*peeling, pipeline_); });
  }

  // `part` is the pipeline, and holds every better clique; or it is a part of the pipeline's graph.
  void solve_complement(Pipeline& part, bool is_whole) {
    run_.monitor.enter(Phase::kSetup);
    Csr complement;
    bool is_ready = false;
    const auto prepare = [&] {
      is_ready =
          run_.attempt([&] { complement = complement_of(part.graph()); }) && !run_.should_stop();
    };
    is_whole ? run_.with_grace(prepare) : prepare();
    if (!is_ready) return;
    Hints hints;
    if (is_whole) hints.initial = here(run_.best());
    if (problem_.hints().blocks) hints.blocks = Blocks(complement.vertices(), comm_.rank());
    if (is_whole && run_.audit() != nullptr) hints.optimum = here(run_.audit()->set());
    Effort effort;
    effort.is_whole = is_whole;
    if (!is_whole) effort.method = Method::kReduceAndPeel;
    effort.adopt = [&](const Mask& clique, Weight /*weight*/) {
      run_.offer("greedy", maximal(pipeline_.lift(is_whole ? clique : part.lift(clique))));
    };
    const std::int64_t cut_edges = run_.statistics.cut_edges;
    run_.step(effort, [&](Communicator& comm, const Options& options, const Hooks& hooks) {
      return disredu::solve(comm, complement, options, hooks, hints);
    });
    run_.statistics.cut_edges = cut_edges;
  }

  Run& run_;
  Communicator& comm_;
  const Problem& problem_;
  const LocalGraph input_;
  Pipeline pipeline_;
  // Of the pipeline's graph.
  Remainder size_;
};

}  // namespace

Csr complement_of(const LocalGraph& graph) {
  const Csr& rows = graph.rows();
  const GlobalId vertices = rows.distribution.total();
  Csr complement{rows.distribution, {0}, ids_for(vertices), rows.weights};
  Mask is_rival(vertices);
  const auto fill = [&](auto& others) {
    others.resize((rows.vertices() * (vertices - 1)) - rows.arcs() + 1);
    EdgeId end = 0;
    for (LocalId v = 0; v < rows.vertices(); ++v) {
      check_interrupt_at(v, vertices);
      std::fill(is_rival.begin(), is_rival.end(), 1);
      is_rival[graph.global_id(v)] = 0;
      for (const LocalId u : graph.neighbours(v)) is_rival[graph.global_id(u)] = 0;
      for (GlobalId u = 0; u < vertices; ++u) {
        others[end] = u;
        end += is_rival[u];
      }
      complement.offsets.push_back(end);
    }
    others.resize(end);
  };
  std::visit(fill, complement.neighbours);
  return complement;
}

Solution solve_clique(Communicator& comm, const Csr& graph, const Options& options,
                      const Hooks& hooks, const Hints& hints) {
  if (options.threads != 1)
    return solve_on_threads(solve_clique, comm, graph, options, hooks, hints);
  Run run(comm, options, hooks);
  const Problem problem(comm, graph, hints, Wanted::kClique);
  if (hints.optimum) run.begin_audit(problem.rows().weights, *problem.hints().optimum);
  run.to_caller = [&](Mask clique) { return problem.answer(std::move(clique)); };
  return CliqueSolver(run, problem).solve();
}

}  // namespace disredu
