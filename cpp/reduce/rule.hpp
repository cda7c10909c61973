#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace disredu {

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
  kTwin,
  kBipartiteComponent,
  kStruction,
  kCyclicStruction,
};

inline constexpr std::array<std::string_view, 15> kRuleNames = {
    "degree_one",
    "neighborhood_removal",
    "simplicial_vertex",
    "simplicial_weight_transfer",
    "v_shape_middle",
    "v_shape_max",
    "basic_single_edge",
    "extended_single_edge",
    "neighborhood_folding",
    "heavy_vertex",
    "generalized_neighborhood_folding",
    "twin",
    "bipartite_component",
    "struction",
    "cyclic_struction",
};
inline constexpr std::size_t kRuleCount = kRuleNames.size();

// Bit i stands for rule i.
using RuleSet = std::uint32_t;

constexpr RuleSet bit(Rule rule) { return RuleSet{1} << static_cast<int>(rule); }

inline constexpr RuleSet kPaperRules = bit(Rule::kTwin) - 1;
inline constexpr RuleSet kStrongRules = (RuleSet{1} << kRuleCount) - 1;

constexpr bool has_strong_rules(RuleSet rules) { return (rules & ~kPaperRules) != 0; }

}  // namespace disredu
