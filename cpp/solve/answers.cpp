#include "solve/answers.hpp"

#include "construct/greedy.hpp"

namespace disredu {
namespace {

// For each vertex and adjacency entry. Greedy takes about half of this where ids have no locality.
constexpr double kGuessedGreedySeconds = 100e-9;
// Finishing lifts a set, and completes it on the kernel and on the input.
constexpr double kFinishingPerGreedy = 2;
constexpr double kLargestGuessedShare = 0.25;
// A reserve below this is not worth measuring again.
constexpr double kNegligibleShare = 0.02;
constexpr double kMargin = 1.25;

}  // namespace

Candidate Answers::weighed(Mask maximal) {
  Weight weight = 0;
  for (LocalId v = 0; v < graph_.locals(); ++v) weight += maximal[v] * graph_.rows().weights[v];
  return {std::move(maximal), run_.comm.sum(weight)};
}

Candidate Answers::completed(Mask chosen) {
  run_.comm.count_work(extend_greedily(run_.comm, graph_, run_.options, chosen));
  return weighed(std::move(chosen));
}

std::optional<Candidate> Answers::reserve_time() {
  const std::optional<double> limit = run_.options.time_limit_seconds;
  if (!limit) return std::nullopt;
  double greedy_seconds =
      slowest(run_.comm, kGuessedGreedySeconds * static_cast<double>(load_of(graph_.rows())));
  std::optional<Candidate> greedy;
  if (kFinishingPerGreedy * greedy_seconds > kLargestGuessedShare * *limit) {
    run_.monitor.enter(Phase::kGreedy);
    const double start = run_.monitor.seconds();
    greedy = completed({});
    greedy_seconds = slowest(run_.comm, run_.monitor.seconds() - start);
    run_.monitor.enter(Phase::kSetup);
  }
  run_.monitor.reserve(kFinishingPerGreedy * greedy_seconds);
  return greedy;
}

void Answers::reserve_time_again(const std::function<Mask()>& lift) {
  const std::optional<double> limit = run_.options.time_limit_seconds;
  if (!limit || *limit - *run_.monitor.deadline() <= kNegligibleShare * *limit) return;
  const double start = run_.monitor.seconds();
  to_caller(completed(lift()));
  run_.monitor.reserve(kMargin * slowest(run_.comm, run_.monitor.seconds() - start));
}

}  // namespace disredu
