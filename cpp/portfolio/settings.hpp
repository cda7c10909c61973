#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "component/piece.hpp"

namespace disredu {

// The search methods, then the bounds, then the exact methods, each as its method.hpp lists them.
inline constexpr std::size_t kMethodCount = 15;
extern const std::array<std::string_view, kMethodCount> kMethodNames;

std::size_t method_index(std::string_view name);

// Bit i stands for method i.
using MethodSet = std::uint32_t;
inline constexpr MethodSet kAllMethods = (MethodSet{1} << kMethodCount) - 1;

inline MethodSet only(std::string_view method) { return MethodSet{1} << method_index(method); }

struct SearchSettings {
  // The work of a search with no time limit, in adjacency entries on each rank; by default in
  // proportion to the graph.
  std::optional<std::int64_t> search_budget;
  MethodSet methods = kAllMethods;
  // What dynamic programming may hold on one rank.
  std::int64_t table_bytes = std::int64_t{1} << 29;

  [[nodiscard]] bool uses(std::string_view method) const;
};

struct MethodCounts {
  double seconds = 0;
  std::int64_t steps = 0;
};

// One rank's.
struct SearchCounts {
  std::int64_t solved_components = 0;
  std::int64_t largest_region = 0;
  std::array<MethodCounts, kMethodCount> methods{};
  std::shared_ptr<TableMemory> tables = std::make_shared<TableMemory>();
  // The last methods that have found a heavier set, and a lower bound; or -1.
  std::int64_t finder = -1;
  std::int64_t prover = -1;
  std::int64_t orbits = 0;
};

}  // namespace disredu
