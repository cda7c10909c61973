#include "support/trials.hpp"

#include <cstdlib>
#include <string>

namespace disredu::testing {

int trial_count(int usual) {
#ifdef __SANITIZE_ADDRESS__
  usual = 1 + (usual / 20);
#endif
  const char* factor = std::getenv("DISREDU_TRIAL_FACTOR");  // NOLINT(concurrency-mt-unsafe)
  return factor == nullptr ? usual : static_cast<int>(usual * std::stod(factor));
}

Trial::Trial(std::uint64_t seed, int max_vertices)
    : random(seed),
      graph(random_graph(random, max_vertices)),
      ranks(1 + static_cast<int>(random.below(8))),
      distribution(random_distribution(random, graph.size(), ranks)) {
  options.seed = seed;
  options.asynchronous = random.below(4) > 0;
  options.buffer_bytes = random.below(2) == 0 ? 1 : 1 + random.below(40);
  options.poll_interval = 1 + random.below(random.below(2) == 0 ? 4 : 100);
  options.wide_border = random.below(4) > 0;
  options.subproblem_size = random.below(4) > 0 ? 10 : static_cast<int>(random.below(20));
  options.rating = random.below(2) == 0 ? Rating::kRatio : Rating::kDifference;
  options.rules = random.below(3) == 0 ? kStrongRules : kPaperRules;
  // With some rules off, the others meet cases that they would otherwise never see.
  if (random.below(2) == 0) options.rules &= static_cast<RuleSet>(random.next());
  options.sweep = random.below(4) == 0;
  options.regroup = random.below(4) == 0;
  if (random.below(2) == 0) options.regroup_limit = 1 + random.below(8 * graph.weights.size());
}

Mask slice(const std::vector<bool>& chosen, const Csr& rows, int rank) {
  const auto first = chosen.begin() + rows.distribution.starts[rank];
  return {first, first + rows.vertices()};
}

}  // namespace disredu::testing
