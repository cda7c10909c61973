#include <cmath>
#include <numeric>

#include "bound/clusters.hpp"
#include "bound/method.hpp"
#include "exact/method.hpp"
#include "exact/tuning.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {
namespace {

using namespace tuning::partwise;

constexpr std::int64_t kWorkPerPart = 1 << 12;

// Cuts the graph into parts and solves each exactly. The LP's rows that cross between parts keep
// their multipliers, which are taken off the weights; those within a part give way to its optimum.
// That is never worse than the LP. Between loosely joined blocks, it is better still to drop the
// crossing rows, so every other pass does that for as long as it pays.
class Parts final : public ExactMethod {
 public:
  explicit Parts(Piece& piece) : piece_(piece), subgraphs_(piece.graph) {}

  std::int64_t advance(std::int64_t work) override {
    if (!piece_.priced_rows) {
      if (!relaxation_) relaxation_ = clique_relaxation(piece_);
      return relaxation_->advance(work);
    }
    relaxation_.reset();
    std::int64_t spent = 0;
    while (spent < work && !piece_.is_closed() && !is_finished()) {
      if (solver_) {
        spent += solve_part(work - spent);
      } else if (next_part_ < parts_.size()) {
        spent += begin_part();
      } else {
        spent += begin_pass();
      }
    }
    return spent;
  }

  // A single part is a job for the other methods.
  [[nodiscard]] bool is_finished() const override { return size_ >= piece_.size(); }

 private:
  std::int64_t begin_pass() {
    std::int64_t work = load_of(piece_.graph.rows());
    const bool has_failed = failures_ > kToleratedFailures * static_cast<double>(parts_.size());
    if (!parts_.empty() && !keeps_crossing_rows_) do_blocks_pay_ = total_ <= priced_total_;
    if (!parts_.empty() && keeps_crossing_rows_) priced_total_ = total_;
    const bool repeats = !parts_.empty() && keeps_crossing_rows_ && do_blocks_pay_;
    keeps_crossing_rows_ = !repeats;
    if (!repeats) {
      if (!parts_.empty())
        (has_failed ? work_per_load_ : size_) *= has_failed ? kWorkGrowth : kSizeGrowth;
      if (is_finished()) return 1;
      priced_ = piece_.priced_rows;
      part_of_ = cluster_by_rows(*priced_, piece_.size(), static_cast<LocalId>(size_),
                                 piece_.random, work);
      parts_.assign(1 + *std::max_element(part_of_.begin(), part_of_.end()), {});
      for (LocalId v = 0; v < piece_.size(); ++v) parts_[part_of_[v]].push_back(v);
    }
    next_part_ = 0;
    failures_ = 0;
    price_parts();
    return work;
  }

  // Afterwards each part's bound is its share of the LP's.
  void price_parts() {
    const auto& [scale, rows, multipliers] = *priced_;
    profits_.resize(piece_.size());
    for (LocalId v = 0; v < piece_.size(); ++v) profits_[v] = scale.of_weight(piece_.weights()[v]);
    Buffer<Wide> surpluses = profits_;
    bounds_.assign(parts_.size(), 0);
    total_ = 0;
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const Span<const LocalId> row = rows.members[r];
      const LocalId part = part_of_[row[0]];
      const bool crosses =
          std::any_of(row.begin(), row.end(), [&](LocalId v) { return part_of_[v] != part; });
      if (crosses && !keeps_crossing_rows_) continue;
      (crosses ? total_ : bounds_[part]) += Wide{multipliers[r]} * rows.limits[r];
      for (const LocalId v : row) {
        surpluses[v] -= multipliers[r];
        if (crosses) profits_[v] -= multipliers[r];
      }
    }
    for (LocalId v = 0; v < piece_.size(); ++v)
      bounds_[part_of_[v]] += std::max<Wide>(surpluses[v], 0);
    total_ = std::accumulate(bounds_.begin(), bounds_.end(), total_);
  }

  std::int64_t begin_part() {
    Buffer<LocalId> members;
    Wide sum = 0;
    for (const LocalId v : parts_[next_part_]) {
      if (profits_[v] <= 0) continue;
      members.push_back(v);
      sum += profits_[v];
    }
    if (members.empty()) return end_part(0);
    // Profits are rounded up to a unit in which their sum fits.
    shift_ = keeps_crossing_rows_ ? 0 : priced_->scale.shift();
    while ((sum >> shift_) + members.size() > kMaxWeightSum && shift_ < priced_->scale.shift())
      ++shift_;
    const auto rounded = [&](Wide units) {
      return static_cast<Weight>(((units - 1) >> shift_) + 1);
    };
    Csr rows = subgraphs_.rows_on(span_of(members));
    Mask start(members.size());
    for (std::size_t i = 0; i < members.size(); ++i) {
      rows.weights[i] = rounded(profits_[members[i]]);
      start[i] = piece_.best.chosen()[members[i]];
    }
    const Weight all = std::accumulate(rows.weights.begin(), rows.weights.end(), Weight{0});
    const std::int64_t load = load_of(rows);
    work_left_ = std::llround(work_per_load_ * static_cast<double>(load));
    graph_.emplace(std::move(rows));
    part_.emplace(graph_->graph(), std::move(start), all, 0, piece_.monitor);
    solver_ = branch_and_reduce(*part_);
    return kWorkPerPart + load + (solver_ ? 0 : end_part(all));
  }

  std::int64_t solve_part(std::int64_t work) {
    const std::int64_t spent = solver_->advance(std::min(work, work_left_));
    work_left_ -= spent;
    if (!part_->is_closed() && work_left_ > 0) return spent;
    failures_ += part_->is_closed() ? 0 : 1;
    return spent + end_part(part_->bound);
  }

  std::int64_t end_part(Weight bound) {
    solver_.reset();
    total_ -= std::max<Wide>(bounds_[next_part_++] - (Wide{bound} << shift_), 0);
    piece_.bound_all_sets_by(priced_->scale.to_bound(total_));
    return 1;
  }

  Piece& piece_;
  Subgraphs subgraphs_;
  // Only while no other method of this rank has solved the LP.
  std::unique_ptr<BoundMethod> relaxation_;
  double size_ = kFirstSize;
  double work_per_load_ = kFirstWorkPerLoad;
  bool do_blocks_pay_ = true;
  Wide priced_total_ = 0;

  // Of the pass. Amounts are in the units of the multipliers.
  std::shared_ptr<const PricedRows> priced_;
  bool keeps_crossing_rows_ = true;
  Buffer<LocalId> part_of_;
  std::vector<Buffer<LocalId>> parts_;
  Buffer<Wide> profits_;
  Buffer<Wide> bounds_;
  Wide total_ = 0;
  std::size_t next_part_ = 0;
  double failures_ = 0;

  // Of the part that is being solved.
  int shift_ = 0;
  std::int64_t work_left_ = 0;
  std::optional<WholeGraph> graph_;
  std::optional<Piece> part_;
  std::unique_ptr<ExactMethod> solver_;
};

}  // namespace

std::unique_ptr<ExactMethod> parts(Piece& piece) { return std::make_unique<Parts>(piece); }

}  // namespace disredu
