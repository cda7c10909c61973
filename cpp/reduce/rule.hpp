#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace disredu {

// Each rule is a file in reduce/rules. Those of one cost are tried in this order.
enum class Rule : std::uint8_t {
  kDegreeOne,
  kNeighborhoodRemoval,
  kSimplicialVertex,
  kSimplicialWeightTransfer,
  kVShapeMiddle,
  kVShapeMax,
  kBasicSingleEdge,
  kExtendedSingleEdge,
  kNeighborhoodFolding,
  kHeavyVertex,
  kGeneralizedFolding,
  // The paper's rules end here.
  kTwin,
  kBipartiteComponent,
  kStruction,
  kCyclicStruction,
  kCriticalSet,
  kUnconfined,
  kEnd,
};
inline constexpr auto kRuleCount = static_cast<std::size_t>(Rule::kEnd);
extern const std::array<std::string_view, kRuleCount> kRuleNames;

// Bit i stands for rule i.
using RuleSet = std::uint32_t;

constexpr RuleSet bit(Rule rule) { return RuleSet{1} << static_cast<int>(rule); }

inline constexpr RuleSet kPaperRules = bit(Rule::kTwin) - 1;
inline constexpr RuleSet kStrongRules = bit(Rule::kEnd) - 1;

constexpr bool has_strong_rules(RuleSet rules) { return (rules & ~kPaperRules) != 0; }

// What a rule has to look at, cheapest first. Each class has its queue, and calls the rule's
// apply(Workspace&, site) with its own type of site. That returns whether the graph has changed.
namespace cost {
// A LocalId of degree at most 1, or no lighter than its neighbours together.
inline constexpr unsigned kVertex = 1;
// A Pair: the two neighbours of a vertex.
inline constexpr unsigned kPair = 2;
// A Neighbourhood, with the edges inside it.
inline constexpr unsigned kNeighbourhood = 4;
// The whole graph, once for each stage. The site is a function that says whether time is left.
inline constexpr unsigned kGraph = 8;
// Steps that may grow the graph, which StrongRules schedules by how much.
inline constexpr unsigned kGrowth = 16;
// As kGraph, but only once all other rules are done, since those mostly leave it nothing to do.
inline constexpr unsigned kLastResort = 32;
}  // namespace cost

// A rule's file specialises this, with kName, kCosts and apply().
template <Rule>
struct RuleOf;

}  // namespace disredu
