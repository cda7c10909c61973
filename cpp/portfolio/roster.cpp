#include "portfolio/roster.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <utility>

#include "base/check.hpp"
#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::turns;

}  // namespace

Roster::Roster(std::vector<std::int64_t> loads, int rank, int ranks)
    : loads_(std::move(loads)), rank_(rank), crews_(loads_.size()), open_duties_(ranks, 0) {
  const auto total =
      static_cast<double>(std::accumulate(loads_.begin(), loads_.end(), std::int64_t{0}));
  double end = 0;
  for (std::size_t piece = 0; piece < loads_.size(); ++piece) {
    const double begin =
        std::exchange(end, end + (static_cast<double>(loads_[piece]) * ranks / total));
    const int middle = std::min(static_cast<int>((begin + end) / 2), ranks - 1);
    for (int each = std::min(static_cast<int>(begin), middle);
         each < ranks && (each < end || each <= middle); ++each) {
      const double overlap = std::min<double>(end, each + 1) - std::max<double>(begin, each);
      if (each == middle || overlap >= kLeastOverlap) join(each, piece, std::max(overlap, 1e-9));
    }
  }
  employ_idle_ranks();
}

void Roster::join(int rank, std::size_t piece, double share) {
  if (rank == rank_) duties_.push_back({piece, static_cast<int>(crews_[piece].size()), share});
  crews_[piece].push_back(rank);
  ++open_duties_[rank];
}

void Roster::close(std::size_t piece) {
  expect(std::exchange(loads_[piece], 0) > 0, "a piece is closed twice");
  for (const int rank : crews_[piece])
    expect(--open_duties_[rank] >= 0, "a rank has closed more pieces than it had");
}

void Roster::employ_idle_ranks() {
  if (std::count(open_duties_.begin(), open_duties_.end(), 0) == 0) return;
  std::priority_queue<std::pair<double, std::size_t>> needs;
  const auto offer = [&](std::size_t piece) {
    if (loads_[piece] > 0)
      needs.emplace(static_cast<double>(loads_[piece]) / static_cast<double>(crews_[piece].size()),
                    piece);
  };
  for (std::size_t piece = 0; piece < loads_.size(); ++piece) offer(piece);
  for (int rank = 0; rank < static_cast<int>(open_duties_.size()) && !needs.empty(); ++rank) {
    if (open_duties_[rank] > 0) continue;
    const std::size_t piece = needs.top().second;
    needs.pop();
    join(rank, piece, 1);
    offer(piece);
  }
}

}  // namespace disredu
