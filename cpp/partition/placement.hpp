#pragma once

#include <optional>

#include "partition/redistribution.hpp"
#include "solve/options.hpp"

// Where vertices should be: before reduction, and between its stages. All of it is collective.
namespace disredu {

// Whether one rank has much more than an even share of the load.
bool is_uneven(Communicator& comm, const Csr& rows);

// The input in whole segments of ids, if that removes most of a large border.
std::optional<Redistributed> regroup_input(Communicator& comm, const Csr& rows,
                                           const Options& options);

// One block per rank, from the caller's partitioner. Nothing if the graph is too small to split.
std::optional<Blocks> partition_input(Communicator& comm, const LocalGraph& graph,
                                      const Options& options, const Hooks& hooks);

// Global counts of what a stage of reduction has left.
struct Remainder {
  std::int64_t vertices = 0;
  std::int64_t arcs = 0;
  std::int64_t interface_vertices = 0;
  // The rules still had work when the stage ended.
  bool unfinished = false;

  [[nodiscard]] std::int64_t load() const { return vertices + arcs; }
};

class Regrouper {
 public:
  Regrouper(Communicator& comm, const Csr& input, const Options& options);

  // Whether regrouping is likely to pay. `graph` is what the stage started from. A `thorough` run
  // wants the smallest kernel, and lets no border stand that it can remove.
  bool is_worthwhile(const LocalGraph& graph, const Remainder& left, bool thorough);

  // Better owners for the kernel's vertices, or nothing if none were found within the limit.
  std::optional<Blocks> choose_blocks(const LocalGraph& kernel, const Remainder& left);

  // Whether a rank may be given that much.
  bool admits_copy(std::int64_t load);

  // The most load that a rank has been given.
  [[nodiscard]] std::int64_t largest_share() const { return largest_share_; }

 private:
  [[nodiscard]] int ranks_for(std::int64_t load) const;

  Communicator& comm_;
  std::uint64_t seed_;
  std::int64_t input_vertices_;
  std::int64_t even_share_;
  std::int64_t limit_;
  std::int64_t vertices_at_last_try_ = INT64_MAX;
  bool has_failed_ = false;
  std::int64_t largest_share_ = 0;
};

}  // namespace disredu
