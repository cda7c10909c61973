#include "bound/separator.hpp"
#include "exact/simplex.hpp"
#include "exact/tree.hpp"
#include "exact/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::cuts;

constexpr LocalId kMostVertices = 1 << 13;
constexpr double kWhole = 1e-6;
constexpr std::int64_t kPivotsPerRound = 4 * Simplex::kMostRows;

// Branches on the LP over cliques and odd cycles, which is the method where that is nearly tight.
class BranchAndCut final : public Tree {
 public:
  explicit BranchAndCut(Piece& piece)
      : Tree(piece),
        scale_(*std::max_element(piece.weights().begin(), piece.weights().end())),
        simplex_(piece.weights(), piece.random.next()),
        separator_(piece.graph, piece.random),
        is_blocked_(piece.size()) {}

 private:
  void begin(Subproblem subproblem) override {
    node_ = std::move(subproblem);
    for (LocalId v = 0; v < piece_.size(); ++v) simplex_.set_range(v, 0, 0);
    for (const LocalId v : node_.open) simplex_.set_range(v, 0, 1);
    for (const LocalId v : node_.chosen) simplex_.set_range(v, 1, 1);
    patience_ = node_.fraction == 1 ? kPatienceAtRoot : 1;
    last_total_.reset();
    restart();
  }

  void restart() {
    simplex_.restart();
    pivots_ = 0;
  }

  bool solve(std::int64_t& work) override {
    bool is_finished = false;
    while (work > 0 && !is_finished) {
      if (++pivots_ > kPivotsPerRound || !simplex_.pivot()) is_finished = end_round();
      work -= std::exchange(simplex_.work, 0) + std::exchange(separator_.work, 0);
    }
    return is_finished;
  }

  [[nodiscard]] Weight bound_of_current() const override { return node_.bound; }

  // Evaluates the multipliers exactly, and closes the vertices that they rule out.
  Wide tighten() {
    const std::vector<double>& multipliers = simplex_.multipliers();
    const Inequalities& rows = simplex_.rows();
    std::vector<Wide> surpluses(piece_.size());
    for (LocalId v = 0; v < piece_.size(); ++v)
      surpluses[v] = scale_.of_weight(piece_.weights()[v]);
    Wide total = 0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const std::int64_t multiplier = scale_.of_multiplier(multipliers[row]);
      if (multiplier == 0) continue;
      total += Wide{multiplier} * rows.limits[row];
      for (const LocalId v : rows.members[row]) surpluses[v] -= multiplier;
    }
    for (const LocalId v : node_.chosen) total += surpluses[v];
    for (const LocalId v : node_.open) total += std::max<Wide>(surpluses[v], 0);
    node_.bound = std::min(node_.bound, scale_.to_bound(total));
    const auto is_ruled_out = [&](LocalId v) {
      const bool is_out =
          scale_.to_bound(total + std::min<Wide>(surpluses[v], 0)) <= piece_.to_beat();
      if (is_out) simplex_.set_range(v, 0, 0);
      return is_out;
    };
    node_.open.erase(std::remove_if(node_.open.begin(), node_.open.end(), is_ruled_out),
                     node_.open.end());
    simplex_.work +=
        static_cast<std::int64_t>((4 * piece_.size()) + (rows.members.items.size() / 2));
    return total;
  }

  // Takes the vertices greedily, by falling value.
  void round_off(const std::vector<LocalId>& support) {
    std::vector<LocalId> set = node_.chosen;
    Weight weight = node_.weight;
    is_blocked_.clear();
    for (const LocalId v : support) {
      if (is_blocked_.has(v)) continue;
      set.push_back(v);
      weight += piece_.weights()[v];
      for (const LocalId u : piece_.graph.neighbours(v)) is_blocked_.add(u);
      simplex_.work += static_cast<std::int64_t>(piece_.graph.neighbours(v).size() / 2);
    }
    if (weight > piece_.best.weight()) simplex_.work += piece_.best.absorb(span_of(set));
  }

  bool add_cuts(const std::vector<LocalId>& support, Buffer<double> x) {
    Inequalities found;
    for (const bool wants_cycles : {false, true}) {
      const std::size_t first = piece_.random.below(support.size());
      for (std::size_t i = 0; i < support.size() && found.size() < kRowsPerRound; ++i) {
        const LocalId v = support[(first + i) % support.size()];
        if (wants_cycles ? x[v] > 1 - kWhole || !separator_.find_odd_cycle(v, x, kExcess, found)
                         : !separator_.find_clique(v, x, kExcess, found)) {
          continue;
        }
        // As if it were met, so that it is not found again.
        const Span<const LocalId> row = found.members[found.size() - 1];
        double sum = 0;
        for (const LocalId u : row) sum += x[u];
        for (const LocalId u : row) x[u] *= found.limits.back() / sum;
      }
      if (8 * found.size() > kRowsPerRound) break;
    }
    if (simplex_.rows().size() + found.size() >
        std::min(2 * rows_after_dropping_, Simplex::kMostRows)) {
      simplex_.drop_slack_rows();
      rows_after_dropping_ = simplex_.rows().size() + (kRowsPerRound / 2);
    }
    const std::size_t count = std::min(found.size(), Simplex::kMostRows - simplex_.rows().size());
    for (std::size_t i = 0; i < count; ++i) simplex_.add_row(found.members[i], found.limits[i]);
    return count > 0;
  }

  // Returns whether the node is finished.
  bool end_round() {
    const Buffer<double> x = simplex_.values();
    std::vector<LocalId> support;
    for (const LocalId v : node_.open) {
      if (x[v] > kWhole) support.push_back(v);
    }
    std::stable_sort(support.begin(), support.end(),
                     [&](LocalId a, LocalId b) { return x[a] > x[b]; });
    round_off(support);
    const Wide total = tighten();
    if (node_.bound <= piece_.to_beat() || node_.open.empty()) {
      fraction_done_ += node_.fraction;
      return true;
    }
    const auto gap = static_cast<double>(total - (Wide{piece_.to_beat()} << scale_.shift()));
    if (last_total_ && static_cast<double>(*last_total_ - total) < kUsefulShareOfGap * gap)
      --patience_;
    last_total_ = total;
    if (patience_ > 0 && !support.empty() && add_cuts(support, x)) {
      restart();
      return false;
    }
    const auto urgency = [&](LocalId v) {
      return (kWhole + (x[v] * (1 - x[v]))) * (kWhole + x[v]) *
             static_cast<double>(piece_.weights()[v]);
    };
    const LocalId pivot =
        *std::max_element(node_.open.begin(), node_.open.end(),
                          [&](LocalId a, LocalId b) { return urgency(a) < urgency(b); });
    branch(std::move(node_), pivot, /*dives=*/true);
    return true;
  }

  FixedPoint scale_;
  Simplex simplex_;
  Separator separator_;
  Marks is_blocked_;
  std::size_t rows_after_dropping_ = kRowsPerRound;
  Subproblem node_;
  std::int64_t pivots_ = 0;
  int patience_ = 0;
  std::optional<Wide> last_total_;
};

}  // namespace

std::unique_ptr<ExactMethod> branch_and_cut(Piece& piece) {
  return piece.size() <= kMostVertices ? std::make_unique<BranchAndCut>(piece) : nullptr;
}

}  // namespace disredu
