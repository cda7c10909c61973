#include "reduce/clique_peeling.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "graph/whole_graph.hpp"
#include "reduce/tuning.hpp"

namespace disredu {

CliquePeeling::CliquePeeling(Communicator& comm, const LocalGraph& graph)
    : comm_(comm),
      graph_(graph),
      reaches_(graph.size(), 0),
      degrees_(graph.size(), 0),
      vertices_(all_vertices(graph)) {
  const Buffer<Weight> weights = graph.all_weights(comm);
  for (const LocalId v : vertices_) {
    const Span<const LocalId> row = graph.neighbours(v);
    check_interrupt_at(v, row.size());
    Weight reach = weights[v];
    for (const LocalId u : row) reach += weights[u];
    reaches_[v] = reach;
    degrees_[v] = static_cast<std::int32_t>(row.size());
  }
  comm.count_work(load_of(graph.rows()));
  take_stock();
}

void CliquePeeling::take_stock() {
  Tally share{{static_cast<std::int64_t>(vertices_.size())}};
  for (const LocalId v : vertices_) {
    share.sum[1] += degrees_[v];
    share.max[0] = std::max(share.max[0], reaches_[v]);
  }
  const Tally total = comm_.reduce(share);
  left_ = {total.sum[0], total.sum[1]};
  bound_ = total.max[0];
}

template <class Goes>
std::int64_t CliquePeeling::remove_if(Goes goes) {
  Buffer<LocalId> removed;
  std::size_t kept = 0;
  for (const LocalId v : vertices_) {
    if (goes(v)) {
      removed.push_back(v);
    } else {
      vertices_[kept++] = v;
    }
  }
  vertices_.resize(kept);
  for (std::size_t i = 0; i < removed.size(); ++i) {
    const Span<const LocalId> row = graph_.neighbours(removed[i]);
    const Weight weight = graph_.rows().weights[removed[i]];
    check_interrupt_at(i, row.size());
    comm_.count_work(static_cast<std::int64_t>(row.size()));
    for (const LocalId u : row) {
      reaches_[u] -= weight;
      --degrees_[u];
    }
  }
  const auto tell_owners = [&](auto& values) {
    graph_.report_ghosts(comm_, values, [](auto& own, auto told) { own += told; });
    std::fill(values.begin() + graph_.locals(), values.end(), 0);
  };
  tell_owners(reaches_);
  tell_owners(degrees_);
  const std::int64_t before = left_.vertices;
  take_stock();
  return before - left_.vertices;
}

void CliquePeeling::remove_up_to(Weight weight, const Mask& spared) {
  const auto goes = [&](LocalId v) { return reaches_[v] <= weight && !spared[v]; };
  while (remove_if(goes) > left_.vertices / tuning::clique_peeling::kVerticesPerRemoval) {
  }
}

void CliquePeeling::keep_only(Mask needed) {
  graph_.report_ghosts(comm_, needed, [](std::uint8_t& own, std::uint8_t told) { own |= told; });
  remove_if([&](LocalId v) { return !needed[v]; });
}

void CliquePeeling::thin_out(std::uint64_t seed) {
  for (std::uint64_t round = 0; !is_dense(left_); ++round) {
    Weight least = kMaxWeightSum;
    for (const LocalId v : vertices_) least = std::min(least, reaches_[v]);
    least = -comm_.max(-least);
    double excess = 0;
    for (const LocalId v : vertices_) excess += static_cast<double>(reaches_[v] - least);
    const std::vector<double> excesses = comm_.all_gather(excess);
    const double mean_excess = std::accumulate(excesses.begin(), excesses.end(), 0.0) /
                               static_cast<double>(left_.vertices);
    const auto is_low = [&](LocalId v) {
      return static_cast<double>(reaches_[v] - least) <= mean_excess / 2;
    };
    // Where most are alike, a coin spares half of them.
    const bool tosses =
        2 * comm_.sum(std::count_if(vertices_.begin(), vertices_.end(), is_low)) > left_.vertices;
    remove_if([&](LocalId v) {
      return is_low(v) && (!tosses || mix(mix(seed, round), graph_.global_id(v)) % 2 != 0);
    });
  }
}

}  // namespace disredu
