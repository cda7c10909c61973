#include "partition/placement.hpp"

#include "base/errors.hpp"
#include "partition/cells.hpp"
#include "partition/level.hpp"
#include "partition/locality.hpp"
#include "partition/multilevel.hpp"
#include "partition/segments.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::regrouping;

std::int64_t limit_of(const PlacementSettings& settings, std::int64_t even_share) {
  return settings.regroup_limit.value_or(std::max(kLeastDefaultLimit, 2 * even_share));
}

}  // namespace

bool is_uneven(Communicator& comm, const Csr& rows) {
  const Tally load = comm.reduce({{load_of(rows)}, {load_of(rows)}});
  return load.max[0] > kNegligibleLoad + scaled(load.sum[0] / comm.size(), kToleratedImbalance);
}

PlacementCounts regroup_input(Communicator& comm, Pipeline& input,
                              const PlacementSettings& settings, std::optional<double> seconds) {
  const std::int64_t load = comm.sum(load_of(input.rows()));
  const std::int64_t even_share = 1 + (load / comm.size());
  const std::int64_t limit = std::min(limit_of(settings, even_share), scaled(even_share, kSlack));
  const bool has_time =
      !seconds || *seconds > tuning::cells::kSecondsPerLoad * static_cast<double>(even_share);
  if (const auto cells = has_time ? grow_cells(comm, input.rows(), load) : std::nullopt) {
    if (std::optional<Step> step =
            move_cells(comm, input.rows(), *cells, comm.size() == 1 ? load : limit)) {
      input.advance(std::move(*step));
      return comm.size() == 1 ? PlacementCounts() : PlacementCounts{1, load_of(input.rows())};
    }
  }
  if (comm.size() == 1) return {};
  const std::int64_t capacity = std::min(limit, scaled(even_share, kInputSlack));
  const Splitter split = [&](const CoarseGraph& segments) {
    return pack_components(segments, comm.size(), capacity);
  };
  const std::optional<CellTable> owners =
      choose_segment_owners(comm, input.rows(), load, {split, capacity, limit, std::nullopt});
  if (!owners) return {};
  input.advance(move_segments(comm, input.rows(), *owners));
  return {1, load_of(input.rows())};
}

void rebalance(Communicator& comm, Pipeline& input) {
  if (!is_uneven(comm, input.rows())) return;
  const Blocks ranges = even_ranges(comm, input.rows(), comm.size());
  input.advance(redistribute(comm, input.graph(), ranges));
}

std::optional<Blocks> partition_input(Communicator& comm, const LocalGraph& graph,
                                      const PlacementSettings& settings, std::uint64_t seed,
                                      const Partitioner& partitioner) {
  if (comm.size() == 1 || graph.rows().distribution.total() <= comm.size()) return std::nullopt;
  const std::int64_t load = comm.sum(load_of(graph.rows()));
  const std::int64_t even_share = 1 + (load / comm.size());
  const PartitionGoal goal = {comm.size(), scaled(even_share, 1 + settings.imbalance),
                              limit_of(settings, even_share), seed};
  const Splitter split = [&](const CoarseGraph& coarse) {
    if (!partitioner) throw InputError("partitioning needs a partitioner, and none is set");
    return partitioner(coarse, comm.size(), settings.imbalance);
  };
  const std::optional<CellTable> owners =
      choose_segment_owners(comm, graph, load, {split, goal.capacity, goal.capacity, kGoodCut});
  if (!owners) return partition_multilevel(comm, graph, goal, split);
  Blocks blocks;
  for (const Stretch& stretch : stretches_of(graph.rows(), comm.rank(), *owners)) {
    blocks.resize(stretch.end, stretch.number);
  }
  refine(comm, Level(graph), goal.capacity, blocks);
  return blocks;
}

Regrouper::Regrouper(Communicator& comm, const Csr& input, const PlacementSettings& settings,
                     std::uint64_t seed)
    : comm_(comm),
      seed_(seed),
      input_vertices_(input.distribution.total()),
      even_share_(comm.sum(load_of(input)) / comm.size()),
      limit_(limit_of(settings, even_share_)),
      holders_(comm.size()) {}

int Regrouper::ranks_for(std::int64_t load, Aim aim) const {
  const std::int64_t share =
      std::min(limit_, aim == Aim::kSmallestKernel
                           ? kComfortableLoad
                           : std::max(kTrivialLoad, even_share_ / kInputPerKernelShare));
  if (load <= share) return 1;
  return static_cast<int>(std::min<std::int64_t>(comm_.size(), 1 + (scaled(load, kSlack) / share)));
}

bool Regrouper::has_large_border(const Remainder& left) const {
  return left.interface_vertices > input_vertices_ / kVerticesPerLargeBorder;
}

bool Regrouper::looks_random(const LocalGraph& graph, const Remainder& left) {
  // Only a graph that does not look random gives its lists up.
  if (!graph.has_lists()) return false;
  if (random_load_ != left.load() && disredu::looks_random(comm_, graph, left))
    random_load_ = left.load();
  return random_load_ == left.load();
}

bool Regrouper::border_matters(const Remainder& left, Aim aim) const {
  if (aim == Aim::kSmallestKernel || left.unfinished) return true;
  return aim == Aim::kSpeed ? has_large_border(left)
                            : left.interface_vertices > input_vertices_ / kVerticesPerStuckVertex;
}

bool Regrouper::would_new_blocks_help(const Remainder& left, Aim aim) const {
  if (left.vertices > scaled(vertices_at_last_try_ / 2, 2 * kUsefulShrinkage)) return false;
  if (aim == Aim::kSmallestKernel || left.unfinished) return true;
  if (left.interface_vertices < left.vertices / kVerticesPerThinBorder) return false;
  // If the rules hardly apply away from the border either, it is not what stops them.
  if (left.interface_vertices < left.vertices / kVerticesPerModestBorder) {
    return left.vertices <= scaled(vertices_before_stage_, kUsefulShrinkage);
  }
  return aim != Aim::kSpeed || left.vertices <= scaled(input_vertices_, kNegligibleShrinkage);
}

std::optional<Regrouper::Plan> Regrouper::plan(const LocalGraph& graph, const Remainder& left,
                                               Aim aim) {
  if (left.interface_vertices == 0 || left.load() / comm_.size() >= limit_) return std::nullopt;
  if (!std::exchange(has_just_cut_ranges_, false)) {
    vertices_before_stage_ = graph.rows().distribution.total();
  }
  const int ranks = ranks_for(left.load(), aim);
  const bool is_trivial = left.load() <= std::max(kTrivialLoad, even_share_ / kInputPerTrivialLoad);
  if (ranks == 1 && (is_trivial || border_matters(left, aim))) return Plan{1, true};
  if (!border_matters(left, aim) || has_failed_) return std::nullopt;

  // Ranks with next to nothing each spend their time on messages, and all of it is border.
  const bool is_scattered = ranks <= holders_ / kLeastConcentration;
  if ((is_scattered || would_new_blocks_help(left, aim)) && !looks_random(graph, left)) {
    return Plan{ranks, is_scattered};
  }
  // No cut helps. One rank could still prove what many cannot, such as a bipartite graph.
  if (aim == Aim::kSmallestKernel && left.load() <= std::min(limit_, kLeastDefaultLimit) &&
      left.interface_vertices > left.vertices / kVerticesPerModestBorder) {
    return Plan{1, true};
  }
  return std::nullopt;
}

std::optional<Blocks> Regrouper::choose_blocks(const LocalGraph& kernel, const Remainder& left,
                                               const Plan& plan) {
  const int ranks = plan.ranks;
  std::optional<Blocks> blocks;
  if (plan.keeps_order) {
    has_just_cut_ranges_ = true;
    blocks = ranks == 1 ? Blocks(kernel.locals(), 0) : even_ranges(comm_, kernel.rows(), ranks);
  } else {
    vertices_at_last_try_ = left.vertices;
    const std::int64_t capacity = std::min(limit_, 1 + scaled(left.load() / ranks, kSlack));
    blocks = partition_multilevel(
        comm_, kernel, {ranks, capacity, limit_, ++seed_},
        [&](const CoarseGraph& coarse) { return pack_components(coarse, ranks, capacity); });
  }
  const std::int64_t largest =
      blocks && ranks > 1 ? largest_block(comm_, Level(kernel), *blocks) : left.load();
  if (!blocks || largest > limit_) {
    has_failed_ = true;
    return std::nullopt;
  }
  ++counts_.regroupings;
  counts_.largest_share = std::max(counts_.largest_share, largest);
  holders_ = ranks;
  space_evenly(*blocks, ranks, comm_.size());
  return blocks;
}

}  // namespace disredu
