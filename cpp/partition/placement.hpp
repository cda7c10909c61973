#pragma once

#include <optional>

#include "graph/pipeline.hpp"
#include "graph/remainder.hpp"
#include "partition/redistribution.hpp"
#include "partition/settings.hpp"

// Where vertices should be: before reduction, and between its stages. All of it is collective.
namespace disredu {

// Whether one rank has much more than an even share of the load.
bool is_uneven(Communicator& comm, const Csr& rows);

// Gives a large input with scattered ids new ones, on one rank too, unless the run's limit of
// `seconds` is too short for that. Otherwise moves it in whole segments of ids, if that removes
// most of a large border.
PlacementCounts regroup_input(Communicator& comm, Pipeline& input,
                              const PlacementSettings& settings,
                              std::optional<double> seconds = std::nullopt);

// Unless the caller says otherwise, a rank may always be given this load.
inline constexpr std::int64_t kLeastDefaultLimit = std::int64_t{1} << 22;

// Cuts the input anew into ranges of equal load, if it is uneven.
void rebalance(Communicator& comm, Pipeline& input);

// One block per rank, from the caller's partitioner. Nothing if the graph is too small to split.
std::optional<Blocks> partition_input(Communicator& comm, const LocalGraph& graph,
                                      const PlacementSettings& settings, std::uint64_t seed,
                                      const Partitioner& partitioner);

// What regrouping is for. Peeling can repair what a border costs, and the strong rules let no
// border stand that can be removed.
enum class Aim : std::uint8_t { kSpeed, kSmallKernel, kSmallestKernel };

class Regrouper {
 public:
  Regrouper(Communicator& comm, const Csr& input, const PlacementSettings& settings,
            std::uint64_t seed);

  struct Plan {
    int ranks;
    // Whether they get ranges of ids, which cost nothing to find.
    bool keeps_order;
  };

  // How to regroup, if that is likely to pay. `graph` is what the stage started from.
  std::optional<Plan> plan(const LocalGraph& graph, const Remainder& left, Aim aim);

  // Better owners for the kernel's vertices, or nothing if none were found within the limit.
  std::optional<Blocks> choose_blocks(const LocalGraph& kernel, const Remainder& left,
                                      const Plan& plan);

  // Whether the border is large enough to cost a peeled set some of its weight.
  [[nodiscard]] bool has_large_border(const Remainder& left) const;

  // Collective. As in locality.hpp, but a yes is remembered while the load stays the same.
  bool looks_random(const LocalGraph& graph, const Remainder& left);

  // The most load that a rank may be given.
  [[nodiscard]] std::int64_t limit() const { return std::min(limit_, kMaxVerticesPerRank); }

  [[nodiscard]] const PlacementCounts& counts() const { return counts_; }

 private:
  [[nodiscard]] int ranks_for(std::int64_t load, Aim aim) const;
  [[nodiscard]] bool border_matters(const Remainder& left, Aim aim) const;
  [[nodiscard]] bool would_new_blocks_help(const Remainder& left, Aim aim) const;

  Communicator& comm_;
  std::uint64_t seed_;
  std::int64_t input_vertices_;
  std::int64_t even_share_;
  std::int64_t limit_;
  std::int64_t vertices_at_last_try_ = INT64_MAX;
  // How many ranks have some of the kernel.
  int holders_;
  // New ranges seldom free a rule, so the stage after them does not count as one.
  std::int64_t vertices_before_stage_ = 0;
  bool has_just_cut_ranges_ = false;
  bool has_failed_ = false;
  std::optional<std::int64_t> random_load_;
  PlacementCounts counts_;
};

}  // namespace disredu
