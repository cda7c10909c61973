#include <numeric>

#include "bound/ascent.hpp"
#include "bound/method.hpp"
#include "bound/priced_rows.hpp"

namespace disredu {
namespace {

class CliqueRelaxation final : public BoundMethod {
 public:
  explicit CliqueRelaxation(Piece& piece)
      : piece_(piece), ascent_(alone_, piece.graph, piece.random.next(), /*uses_cycles=*/true) {}

  std::int64_t advance(std::int64_t work) override {
    const std::int64_t spent = ascent_.advance(work);
    if (ascent_.dual()) take(*ascent_.dual());
    return spent;
  }

 private:
  void take(const Dual& dual) {
    piece_.bound_all_sets_by(dual.bound());
    piece_.ruled_out.resize(piece_.size(), 0);
    for (LocalId v = 0; v < piece_.size(); ++v) {
      if (dual.bound_with(v) <= piece_.to_beat()) piece_.ruled_out[v] = 1;
    }
    piece_.report_narrowing([&](const Mask& set) {
      return std::inner_product(set.begin(), set.end(), piece_.ruled_out.begin(), 0) == 0;
    });
    if (!ascent_.is_telling()) return;
    if (!lowest_ || dual.total < *lowest_) publish(dual);
    piece_.unlikely.resize(piece_.size());
    ascent_.mark_unlikely(piece_.unlikely);
    for (const LocalId v : members_of(piece_.best.chosen())) piece_.unlikely[v] = 0;
  }

  void publish(const Dual& dual) {
    lowest_ = dual.total;
    auto priced = std::make_shared<PricedRows>(PricedRows{dual.scale, {}, {}});
    const Inequalities& rows = ascent_.rows();
    for (std::size_t r = 0; r < rows.size(); ++r) {
      if (dual.multipliers[r] == 0) continue;
      priced->rows.push(rows.members[r], rows.limits[r]);
      priced->multipliers.push_back(dual.multipliers[r]);
    }
    piece_.priced_rows = std::move(priced);
  }

  Piece& piece_;
  std::optional<Wide> lowest_;
  SoloTransport transport_;
  Communicator alone_{transport_};
  Ascent ascent_;
};

}  // namespace

std::unique_ptr<BoundMethod> clique_relaxation(Piece& piece) {
  return std::make_unique<CliqueRelaxation>(piece);
}

}  // namespace disredu
