#pragma once

#include <utility>

#include "reduce/all_rules.hpp"  // made by the build from the files in reduce/rules

// Tries the rules of one cost class. docs/algorithms.md proves why each is safe at the border.
namespace disredu {

template <unsigned Cost, Rule Which, class Site>
bool try_rule(Workspace& space, Site& site) {
  if constexpr ((RuleOf<Which>::kCosts & Cost) != 0) {
    return space.enabled(Which) && RuleOf<Which>::apply(space, site);
  } else {
    return false;
  }
}

template <unsigned Cost, class Site, std::size_t... Index>
bool try_rules(Workspace& space, Site& site, std::index_sequence<Index...> /*rules*/) {
  return (try_rule<Cost, static_cast<Rule>(Index)>(space, site) || ...);
}

// Stops at the first that changes the graph, and returns whether one did.
template <unsigned Cost, class Site>
bool try_rules(Workspace& space, Site& site) {
  return try_rules<Cost>(space, site, std::make_index_sequence<kRuleCount>());
}

}  // namespace disredu
