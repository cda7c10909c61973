#pragma once

#include "reduce/rule.hpp"

namespace disredu {

inline constexpr int kMaxSubproblemSize = 32;

struct ReduceSettings {
  RuleSet rules = kPaperRules;
  // Whether the cheapest rules first run in passes over the input, where enough of it is ready.
  bool sweep = true;
  int subproblem_size = 10;
  // Whether rules may touch the border in the ways that go beyond the paper's Meta Rule.
  bool wide_border = true;
  // The work that struction may spend in vain, however small the graph.
  std::int64_t least_struction_credit = 1 << 25;
};

}  // namespace disredu
