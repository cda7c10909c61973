#include "search/team.hpp"

namespace disredu {
namespace {

// Every member replays every member's moves, which limits what more of them can gain.
constexpr int kMaxTeamSize = 8;

}  // namespace

Team::Team(Communicator& comm, const LocalGraph& graph, bool replicate)
    : comm_(comm), original_(graph) {
  if (!replicate || comm.size() == 1) return;
  size_ = std::min(comm.size(), kMaxTeamSize);
  const Csr& rows = graph.rows();
  Buffer<std::uint32_t> degrees(rows.vertices());
  for (LocalId v = 0; v < rows.vertices(); ++v) degrees[v] = graph.neighbours(v).size();
  const Span<const LocalId> arcs = graph.all_neighbours();
  NarrowIds ends(arcs.size());
  for (std::size_t i = 0; i < arcs.size(); ++i) ends[i] = graph.global_id(arcs[i]);

  copied_rows_.weights = join(send_to_members(rows.weights));
  copied_rows_.neighbours = join(send_to_members(ends));
  for (const std::uint32_t degree : join(send_to_members(degrees))) {
    copied_rows_.offsets.push_back(copied_rows_.offsets.back() + degree);
  }
  copied_rows_.distribution.starts = {0, copied_rows_.vertices()};
  copy_.emplace(solo_, copied_rows_);
}

Mask Team::to_original(const Mask& chosen) {
  if (!copy_) return chosen;
  const std::vector<GlobalId>& starts = original_.rows().distribution.starts;
  Parcels<std::uint8_t> slices;
  for (int rank = 0; place() == 0 && rank < comm_.size(); ++rank) {
    slices.push_back(
        {rank, Mask(chosen.begin() + starts[rank], chosen.begin() + starts[rank + 1])});
  }
  return join(comm_.exchange(std::move(slices)));
}

}  // namespace disredu
