#include "solve/certificate.hpp"

#include <charconv>
#include <stdexcept>

#include "bound/ascent.hpp"
#include "graph/verify.hpp"
#include "solve/problem.hpp"
#include "solve/run.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::certificates;

constexpr std::int64_t kWorkPerTurn = 1 << 20;
// Guesses at checking and writing the cliques: for each member, and for each pair of them.
constexpr double kSecondsPerMember = 150e-9;
constexpr double kSecondsPerPair = 1e-9;

// The rows of a dual that have a multiplier.
struct Proof {
  Lists<LocalId> cliques;
  Buffer<std::int64_t> multipliers;
  int shift = 0;
  double seconds_to_finish = 0;
};

Proof proof_of(const Ascent& ascent) {
  const Dual& dual = *ascent.dual();
  Proof proof{{}, {}, dual.scale.shift()};
  for (std::size_t row = 0; row < dual.multipliers.size(); ++row) {
    if (dual.multipliers[row] == 0) continue;
    proof.cliques.push(ascent.rows().members[row]);
    proof.multipliers.push_back(dual.multipliers[row]);
    const auto size = static_cast<double>(ascent.rows().members[row].size());
    proof.seconds_to_finish += size * (kSecondsPerMember + (size * kSecondsPerPair));
  }
  return proof;
}

// Collective.
Proof ascend(Run& run, Ascent& ascent) {
  Proof best;
  std::vector<Weight> bounds;
  run.set_budget(run.options.budget_or(INFINITY));
  while (run.has_effort_left() &&
         run.attempt([&] { run.comm.count_work(ascent.advance(kWorkPerTurn)); })) {
    if (!ascent.dual()) continue;
    const Weight bound = ascent.dual()->bound();
    if (bounds.empty() || bound < bounds.back()) {
      best = proof_of(ascent);
      run.monitor.reserve(best.seconds_to_finish);
    }
    bounds.push_back(bounds.empty() ? bound : std::min(bounds.back(), bound));
    if (static_cast<std::int64_t>(bounds.size()) < kLeastDuals) continue;
    const auto gain = static_cast<double>(bounds[bounds.size() - kRecentDuals] - bounds.back());
    if (gain <= kSettled * static_cast<double>(bounds.back())) break;
  }
  return best;
}

}  // namespace

Lists<LocalId> local_groups(Communicator& comm, const LocalGraph& graph,
                            const Lists<GlobalId>& groups) {
  std::vector<Buffer<GlobalId>> outgoing(comm.size());
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (groups[i].size() < 2) continue;
    Buffer<GlobalId>& items = outgoing[graph.rows().distribution.owner(groups[i][0])];
    items.push_back(static_cast<GlobalId>(groups[i].size()));
    items.insert(items.end(), groups[i].begin(), groups[i].end());
  }
  const Buffer<GlobalId> arrived = join(comm.exchange(std::move(outgoing)));
  Lists<LocalId> own;
  for (std::size_t head = 0; head < arrived.size(); head += 1 + arrived[head]) {
    for (GlobalId i = 1; i <= arrived[head]; ++i)
      own.items.push_back(graph.find(arrived[head + i]));
    own.end_list();
  }
  return own;
}

Certificate certify(Communicator& comm, const Csr& graph, const Options& options,
                    const Hooks& hooks, const Hints& hints) {
  Run run(comm, options, hooks);
  run.monitor.enter(Phase::kExact);
  const Problem problem(comm, graph, hints);
  const LocalGraph positive(comm, problem.rows());
  const std::optional<Lists<GlobalId>>& groups = problem.hints().groups;
  std::optional<Ascent> ascent;
  const bool is_ready = run.attempt([&] {
    ascent.emplace(comm, positive, options.seed, /*uses_cycles=*/false,
                   groups ? local_groups(comm, positive, *groups) : Lists<LocalId>());
  });
  Proof proof = is_ready ? ascend(run, *ascent) : Proof();
  if (is_ready && !are_cliques(ascent->with_ghost_edges(), proof.cliques))
    throw std::logic_error("the certificate lists something that is no clique");

  Buffer<GlobalId> ids = problem.callers_ids();
  ids.resize(positive.size());
  positive.update_ghosts(comm, ids);
  Buffer<std::int64_t> paid(positive.size(), 0);
  Certificate certificate{{proof.cliques.offsets, {}},
                          std::move(proof.multipliers),
                          proof.shift,
                          Buffer<std::int64_t>(graph.vertices(), 0)};
  for (std::size_t i = 0; i < proof.cliques.size(); ++i) {
    for (const LocalId v : proof.cliques[i]) {
      certificate.cliques.items.push_back(ids[v]);
      add_capped(paid[v], certificate.multipliers[i]);
    }
  }
  positive.report_ghosts(comm, paid, add_capped);
  for (LocalId v = 0; v < positive.locals(); ++v)
    certificate.paid[ids[v] - graph.distribution.starts[comm.rank()]] = paid[v];
  return certificate;
}

std::string lines_of(const Certificate& certificate) {
  std::string text;
  std::array<char, 24> digits{};
  const auto append = [&](std::int64_t number) {
    char* end = std::to_chars(digits.data(), &digits.back(), number).ptr;
    *end = ' ';
    text.append(digits.data(), end + 1 - digits.data());
  };
  for (std::size_t i = 0; i < certificate.cliques.size(); ++i) {
    append(certificate.multipliers[i]);
    for (const GlobalId id : certificate.cliques[i]) append(id + 1);
    text.back() = '\n';
  }
  return text;
}

}  // namespace disredu
