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

namespace disredu {
namespace {

// A copy of what is left pays once it is this much smaller.
constexpr double kLeastShrinkage = 0.125;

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

// Starts with a greedy clique, removes the vertices that cannot beat it, and chooses the method for
// what is left. Every function is collective.
class CliqueSolver {
 public:
  CliqueSolver(Run& run, const Problem& problem)
      : run_(run),
        comm_(run.comm),
        problem_(problem),
        input_(comm_, problem.rows()),
        pipeline_(comm_, input_),
        best_(input_.locals(), 0) {}

  Solution solve() {
    const Method method = run_.options.method;
    const Buffer<Weight>& weights = input_.rows().weights;
    const Tally total =
        comm_.reduce({{input_.rows().arcs(), input_.cut_arcs(),
                       std::accumulate(weights.begin(), weights.end(), Weight{0})}});
    size_ = {input_.rows().distribution.total(), total.sum[0]};
    run_.statistics.cut_edges = total.sum[1] / 2;
    bound_ = total.sum[2];

    run_.monitor.enter(Phase::kGreedy);
    if (problem_.hints().initial) {
      offer(*problem_.hints().initial);
      run_.note({0, "initial", weight_, /*is_bound=*/false});
    }
    reporter_.emplace(run_, weight_, solution_.history);
    offer(Mask());
    if (method != Method::kGreedy && goes_on() && run_.attempt([&] { peel(); }) && goes_on()) {
      method == Method::kAuto ? search() : construct();
    }
    return finish();
  }

 private:
  // Takes a clique of the input, and makes it maximal.
  void offer(Mask clique) {
    const Buffer<Weight>& weights = input_.rows().weights;
    run_.comm.count_work(extend_clique(comm_, input_, weights, clique));
    const Weight weight =
        comm_.sum(std::inner_product(weights.begin(), weights.end(), clique.begin(), Weight{0}));
    if (weight <= weight_) return;
    best_ = std::move(clique);
    weight_ = weight;
  }

  // The pipeline's graph always holds the best clique, until it is thinned out.
  Mask best_here() { return pipeline_.stages().carry(comm_, best_, 0, pipeline_.stages().count()); }

  // The caller's answer for a clique of the pipeline's graph, or the best if that is heavier.
  std::pair<Mask, Weight> answer_for(const Mask& clique) {
    offer(pipeline_.lift(clique));
    return {problem_.answer(best_), weight_};
  }

  bool goes_on() {
    run_.monitor.set_vertices_left(size_.vertices);
    const auto fetch = [&] { return std::pair(problem_.answer(best_), weight_); };
    const bool has_enough =
        run_.options.method == Method::kAuto &&
        !reporter_->observe(weight_, bound_, slowest(comm_, run_.monitor.seconds()), fetch);
    return weight_ < bound_ && !has_enough && !run_.should_stop();
  }

  // Makes what is left the pipeline's graph.
  void keep(const CliquePeeling& peeling) {
    const LocalGraph& graph = pipeline_.graph();
    Csr rows = induce(
        comm_, graph, graph.size(), peeling.vertices(),
        [&](LocalId v) { return graph.rows().weights[v]; },
        [&](LocalId v) { return graph.neighbours(v); });
    pipeline_.advance(
        {std::move(rows), std::make_unique<Selection>(peeling.vertices(), graph.locals())});
    size_ = peeling.left();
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
    offer(std::move(clique));
    peeling.remove_up_to(weight_, best_);
    bound_ = peeling.bound();
    run_.credit.prover = "reductions";
    if (weight_ == bound_) return;
    const Remainder& left = peeling.left();
    if (is_much_smaller(left) || (is_dense(left) && left.vertices < size_.vertices)) keep(peeling);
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

  // The quick methods.
  void construct() {
    if (is_dense(size_)) {
      solve_complement(/*has_every_better_clique=*/true);
    } else if (run_.options.method == Method::kReduceAndGreedy) {
      run_.monitor.enter(Phase::kGreedy);
      Mask clique;
      run_.comm.count_work(
          extend_clique(comm_, pipeline_.graph(), pipeline_.rows().weights, clique));
      offer(pipeline_.lift(std::move(clique)));
    } else if (run_.attempt([&] { thin_out(); })) {
      solve_complement(/*has_every_better_clique=*/false);
    }
  }

  void thin_out() {
    run_.monitor.enter(Phase::kPeel);
    CliquePeeling peeling(comm_, pipeline_.graph());
    peeling.thin_out(run_.options.seed);
    if (comm_.rank() == 0) run_.add(Event::kPeel, size_.vertices - peeling.left().vertices);
    keep(peeling);
  }

  void search() {
    if (!is_dense(size_)) search_neighbourhoods();
    if (is_dense(size_) && goes_on()) solve_complement(/*has_every_better_clique=*/true);
  }

  // Ends early if the cliques that might still be better lie in a dense part, which it then keeps.
  void search_neighbourhoods() {
    std::optional<CliquePeeling> peeling;
    CliqueSearch search(run_, pipeline_.graph(), best_here());
    search.run([&](double seconds, bool is_milestone) {
      bound_ = std::min(bound_, search.bound());
      const auto fetch = [&] { return answer_for(search.best()); };
      if (!reporter_->observe(search.weight(), bound_, seconds, fetch)) return false;
      const bool has_dense_rest = is_milestone && run_.attempt([&] {
        peeling.emplace(comm_, pipeline_.graph()).keep_only(search.needed());
        peeling->remove_up_to(search.weight(), search.best());
      }) && is_dense(peeling->left()) &&
                                  is_much_smaller(peeling->left());
      if (!has_dense_rest) peeling.reset();
      return !has_dense_rest && search.weight() < bound_;
    });
    offer(pipeline_.lift(search.best()));
    if (peeling) run_.attempt([&] { keep(*peeling); });
  }

  void solve_complement(bool has_every_better_clique) {
    run_.monitor.enter(Phase::kSetup);
    Csr complement;
    if (!run_.attempt([&] { complement = complement_of(pipeline_.graph()); }) || run_.should_stop())
      return;
    Hints hints;
    if (has_every_better_clique) hints.initial = best_here();
    if (problem_.hints().blocks) hints.blocks = Blocks(complement.vertices(), comm_.rank());
    Hooks hooks = run_.hooks;
    if (hooks.checkpoint) {
      hooks.checkpoint = [&](const Mask& clique, Weight /*weight*/) {
        std::apply(run_.hooks.checkpoint, answer_for(clique));
      };
    }
    const double start = slowest(comm_, run_.monitor.seconds());
    hooks.log = [&](LogEntry entry) {
      entry.seconds += start;
      if (has_every_better_clique || !entry.is_bound) run_.note(entry);
    };
    Options options = run_.options;
    if (auto& limit = options.time_limit_seconds) *limit = std::max(*limit - start, 0.0);
    inner_ = disredu::solve(comm_, complement, options, hooks, hints);
    for (const auto& [seconds, weight] : inner_->history) {
      if (weight > weight_) solution_.history.push_back({start + seconds, weight});
    }
    run_.monitor.enter(Phase::kLift);
    run_.credit.finder = "greedy";
    offer(pipeline_.lift(std::move(inner_->chosen)));
    if (has_every_better_clique) bound_ = std::min(bound_, inner_->upper_bound.value_or(bound_));
  }

  Solution finish() {
    run_.monitor.enter(Phase::kLift);
    solution_.chosen = problem_.answer(std::move(best_));
    solution_.weight = weight_;
    const Method method = run_.options.method;
    if (method == Method::kAuto || (method != Method::kGreedy && weight_ == bound_))
      solution_.upper_bound = bound_;
    run_.note(slowest(comm_, run_.monitor.seconds()), weight_, solution_.upper_bound);
    run_.statistics.kernel = {size_.vertices, size_.arcs / 2, 0};
    solution_.statistics = inner_ ? run_.finish_around(inner_->statistics) : run_.finish();
    if (method == Method::kAuto)
      solution_.history.push_back({solution_.statistics.seconds, weight_});
    return std::move(solution_);
  }

  Run& run_;
  Communicator& comm_;
  const Problem& problem_;
  const LocalGraph input_;
  Pipeline pipeline_;
  // Of the pipeline's graph.
  Remainder size_;
  // A maximal clique of the input.
  Mask best_;
  Weight weight_ = 0;
  Weight bound_ = 0;
  Solution solution_;
  std::optional<Reporter> reporter_;
  // The run on the complement.
  std::optional<Solution> inner_;
};

}  // namespace

Solution solve_clique(Communicator& comm, const Csr& graph, const Options& options,
                      const Hooks& hooks, const Hints& hints) {
  if (options.threads != 1)
    return solve_on_threads(solve_clique, comm, graph, options, hooks, hints);
  Run run(comm, options, hooks, /*may_give_up=*/true);
  const Problem problem(comm, graph, hints, Wanted::kClique);
  return CliqueSolver(run, problem).solve();
}

}  // namespace disredu
