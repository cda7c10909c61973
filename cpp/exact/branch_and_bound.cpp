#include "exact/dense_search.hpp"
#include "exact/tree.hpp"
#include "exact/tuning.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {
namespace {

DenseGraph matrix_of(const Piece& piece) {
  return {piece.graph, span_of(all_vertices(piece.graph))};
}

bool advance_on(Piece& piece, DenseSearch& search, std::int64_t& work, Weight to_beat) {
  const bool is_finished = search.advance(work, to_beat);
  work -= piece.best.absorb(span_of(search.take_found()));
  return is_finished;
}

// A subproblem that a short search does not finish is first cut along its symmetries, if it has
// any.
class BranchAndBound final : public Tree {
 public:
  explicit BranchAndBound(Piece& piece)
      : Tree(piece), matrix_(matrix_of(piece)), search_(matrix_) {}

 private:
  void begin(Subproblem subproblem) override {
    const auto size = static_cast<std::int64_t>(subproblem.open.size());
    trial_left_ = std::min(tuning::symmetries::kTrialPerCell * size * size,
                           tuning::symmetries::kLongestTrial);
    fraction_before_ = fraction_done_;
    on_trial_.reset();
    if (subproblem.may_be_symmetric &&
        load_of(piece_.graph.rows()) <= tuning::symmetries::kLargestSymmetricLoad)
      on_trial_ = subproblem;
    search_.begin(std::move(subproblem));
  }

  bool solve(std::int64_t& work) override {
    const std::int64_t allowed = on_trial_ ? std::min(work, trial_left_) : work;
    std::int64_t left = allowed;
    const bool is_finished = advance_on(piece_, search_, left, piece_.to_beat());
    work -= allowed - left;
    trial_left_ -= allowed - left;
    fraction_done_ += search_.take_fraction_done();
    if (is_finished || !on_trial_ || trial_left_ > 0) return is_finished;
    return branch_on_orbit(*std::exchange(on_trial_, std::nullopt), work);
  }

  bool branch_on_orbit(Subproblem subproblem, std::int64_t& work) {
    Symmetry symmetry(piece_.graph, subproblem.open);
    const std::optional<LocalId> v = symmetry.lookalike();
    const std::optional<Orbit> orbit = v ? std::optional(symmetry.orbit_of(*v)) : std::nullopt;
    work -= symmetry.work;
    if (!orbit || orbit->vertices().size() == 1) return false;
    subproblem.bound = std::min(subproblem.bound, search_.bound());
    fraction_done_ = fraction_before_;
    branch(std::move(subproblem), *orbit, /*dives=*/false);
    return true;
  }

  [[nodiscard]] Weight bound_of_current() const override { return search_.bound(); }
  std::optional<Subproblem> split_current() override {
    return on_trial_ ? std::nullopt : search_.split();
  }

  DenseGraph matrix_;
  DenseSearch search_;
  std::optional<Subproblem> on_trial_;
  std::int64_t trial_left_ = 0;
  double fraction_before_ = 0;
};

// Proves that no set is above a ceiling, and then lowers that. A tree that will never be finished
// lowers the bound far less for the same work.
class Ceilings final : public ExactMethod {
 public:
  explicit Ceilings(Piece& piece) : piece_(piece), matrix_(matrix_of(piece)) {}

  std::int64_t advance(std::int64_t work) override {
    std::int64_t left = work;
    if (!search_ || ceiling_ >= piece_.bound) begin();
    const bool is_finished =
        advance_on(piece_, *search_, left, std::max(ceiling_, piece_.to_beat()));
    cost_ += static_cast<double>(1 + work - left);
    if (is_finished) {
      piece_.lower_bound_to(search_->bound());
      search_.reset();
      step_ *= cost_ < tuning::ceilings::kCostGrowth * last_cost_ ? 1.5 : 0.6;
      last_cost_ = cost_;
    }
    return work - left;
  }

 private:
  void begin() {
    const auto gap = static_cast<double>(piece_.bound - piece_.to_beat());
    step_ = std::min(step_ > 0 ? step_ : tuning::ceilings::kFirstStepOfGap * gap,
                     tuning::ceilings::kLargestStepOfGap * gap);
    ceiling_ = piece_.bound - std::max<Weight>(1, static_cast<Weight>(step_));
    cost_ = 0;
    search_.emplace(matrix_).begin(root_of(piece_));
  }

  Piece& piece_;
  DenseGraph matrix_;
  std::optional<DenseSearch> search_;
  Weight ceiling_ = 0;
  double step_ = 0;
  double cost_ = 0;
  double last_cost_ = 0;
};

}  // namespace

// Beyond a small size, ordering the rows of a sparse matrix costs far more than the graph is large.
bool suits_matrix(const Piece& piece) {
  const std::int64_t size = piece.size();
  return piece.size() <= kMaxDenseVertices &&
         size * size <= tuning::trees::kCellsPerLoad * load_of(piece.graph.rows());
}

std::unique_ptr<ExactMethod> branch_and_bound(Piece& piece) {
  return suits_matrix(piece) ? std::make_unique<BranchAndBound>(piece) : nullptr;
}

std::unique_ptr<ExactMethod> ceilings(Piece& piece) {
  return suits_matrix(piece) ? std::make_unique<Ceilings>(piece) : nullptr;
}

}  // namespace disredu
