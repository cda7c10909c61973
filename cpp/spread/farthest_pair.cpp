#include "spread/farthest_pair.hpp"

#include "spread/quick.hpp"

namespace disredu {

FarthestPair::FarthestPair(const Terrain& terrain, int part, int parts)
    : sites_(terrain.sites), room_(terrain.room) {
  const Buffer<double> distances = distances_from_centre(sites_);
  open_.reserve((sites_.size() / parts) + 1);
  for (LocalId site = part; site < sites_.size(); site += parts)
    open_.emplace_back(distances[site], site);
  std::make_heap(open_.begin(), open_.end());
}

double FarthestPair::bound() const {
  return open_.empty() ? 0 : 4 * open_[0].first * kRoundingMargin;
}

void FarthestPair::find_partner(LocalId site, CellId cell) {
  const CellId own = sites_.cell_of(site);
  work_ += work_of_distance(sites_.dimension());
  const double most = std::min({room_[own], room_[cell], sites_.span(own, cell)});
  if (most <= limit_) return;
  if (cell < sites_.nodes()) {
    sites_.for_each_part(cell, [&](CellId part) { find_partner(site, part); });
  } else {
    limit_ = most;
    found_ = {site, cell - sites_.nodes()};
  }
}

std::int64_t FarthestPair::advance(double limit, std::int64_t work) {
  constexpr std::int64_t kWorkOfHeap = 32;
  limit_ = limit;
  found_.clear();
  for (work_ = 0; work_ < work && bound() > limit_; work_ += kWorkOfHeap) {
    find_partner(open_[0].second, 0);
    std::pop_heap(open_.begin(), open_.end());
    open_.pop_back();
  }
  return work_;
}

}  // namespace disredu
