#include <cmath>
#include <optional>

#include "base/marks.hpp"
#include "search/core.hpp"
#include "search/method.hpp"
#include "search/regions.hpp"
#include "search/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::anneals;

struct Recipe {
  MakeWalker* walker;
  // Anneals of a region, each from the best set, before their core is searched.
  const std::int64_t& variants;
  const double& first_sweeps;
  // Of the sweeps: from one pass to the next, and in all before they start again.
  const double& growth;
  const double& largest_growth;
  // The range of starting temperatures.
  const double& coolest;
  const double& hottest;
  bool skips_unlikely;
};

const Recipe kPathRecipe = {path_walker,        kPathVariants, kPathSweeps,  kPathGrowth,
                            kLargestPathGrowth, kCoolest,      kHottestPath, true};
const Recipe kSwapRecipe = {swap_walker,        kSwapVariants, kSwapSweeps,  kSwapGrowth,
                            kLargestSwapGrowth, kCoolest,      kHottestSwap, false};

// Anneals a region several times, keeps the best mix of the results, and then searches where they
// differ. Short, hot anneals that are recombined gain more than one long anneal.
class Recombination final : public SearchMethod {
 public:
  Recombination(Piece& piece, const Recipe& recipe)
      : piece_(piece),
        recipe_(recipe),
        state_(alone_, piece.graph, piece.best.chosen()),
        walker_(recipe.walker(state_, piece.random)),
        regions_(piece),
        subgraphs_(piece.graph),
        is_varied_(piece.size()) {
    begin_region();
  }

  std::int64_t advance(std::int64_t work) override {
    const std::int64_t begin = state_.work;
    while (state_.work < begin + work) {
      if (core_) {
        search_core(begin + work - state_.work);
      } else {
        anneal_.advance(*walker_, state_, span_of(starts_), begin + work);
        // A descent has gains to show at any time.
        if (anneal_.is_over() || is_descending()) take_variant();
      }
    }
    return state_.work - begin;
  }

 private:
  [[nodiscard]] bool is_descending() const {
    return recipe_.skips_unlikely && regions_.pass() == 0;
  }

  void begin_region() {
    starts_ = regions_.next();
    const auto is_skipped = [&](LocalId v) {
      return (!piece_.ruled_out.empty() && piece_.ruled_out[v]) ||
             (recipe_.skips_unlikely && !piece_.unlikely.empty() && piece_.unlikely[v]);
    };
    state_.work += static_cast<std::int64_t>(1 + starts_.size());
    starts_.erase(std::remove_if(starts_.begin(), starts_.end(), is_skipped), starts_.end());
    variants_ = 0;
    varied_.clear();
    is_varied_.clear();
    begin_variant();
  }

  void begin_variant() {
    state_.move_to(piece_.best.chosen());
    if (regions_.pass() != measured_pass_) scale_ = mean_chosen_weight(state_);
    measured_pass_ = regions_.pass();
    const double growth = std::fmod(std::log(recipe_.growth) * static_cast<double>(regions_.pass()),
                                    std::log(recipe_.largest_growth));
    const double affordable = kLargestShareOfHorizon * piece_.horizon /
                              (work_per_sweep_ * static_cast<double>(regions_.per_pass()));
    sweeps_ =
        is_descending() ? 1 : std::clamp(affordable, 1.0, recipe_.first_sweeps * std::exp(growth));
    const double heat =
        recipe_.coolest + (piece_.random.unit() * (recipe_.hottest - recipe_.coolest));
    anneal_ = {starts_.size(), sweeps_, is_descending() ? 0 : heat * scale_};
    variant_start_ = state_.work;
  }

  void note_varied(LocalId v) {
    if (!is_varied_.has(v)) varied_.push_back(v);
    is_varied_.add(v);
  }

  void take_variant() {
    const Buffer<LocalId> newcomers = state_.newcomers();
    const bool has_core = sweeps_ <= kLongestRecombined && !is_descending();
    for (const LocalId v : has_core ? span_of(newcomers) : Span<const LocalId>()) {
      note_varied(v);
      for (const LocalId u : piece_.graph.neighbours(v)) {
        if (piece_.best.chosen()[u]) note_varied(u);
      }
    }
    state_.work += piece_.best.absorb(span_of(newcomers));
    state_.remember();
    if (!anneal_.is_over()) return;
    work_per_sweep_ = static_cast<double>(1 + state_.work - variant_start_) / sweeps_;
    if (has_core && ++variants_ < recipe_.variants) {
      begin_variant();
    } else if (varied_.empty()) {
      begin_region();
    } else {
      begin_core();
    }
  }

  // Struction is slow where it fails, so it is then tried only now and again.
  void begin_core() {
    const bool is_strong = --cores_until_strong_ < 0;
    const RuleSet rules = is_strong ? kStrongRules : kPaperRules;
    const double sweeps = kCoreSweeps * std::sqrt(sweeps_ / recipe_.first_sweeps);
    core_.emplace(piece_, subgraphs_, std::exchange(varied_, {}), rules, sweeps, kCoreTemperature);
    if (is_strong && core_->share_left() > kShareLeftByFailure)
      cores_until_strong_ = std::int64_t{4} << failures_++;
  }

  void search_core(std::int64_t work) {
    state_.work += core_->advance(work);
    if (!core_->is_over()) return;
    core_.reset();
    begin_region();
  }

  Piece& piece_;
  const Recipe& recipe_;
  SoloTransport transport_;
  Communicator alone_{transport_};
  // It counts all of the work.
  SearchState state_;
  std::unique_ptr<Walker> walker_;
  Regions regions_;
  Subgraphs subgraphs_;
  Buffer<LocalId> starts_;
  Anneal anneal_;
  double scale_ = 0;
  std::int64_t measured_pass_ = -1;
  double sweeps_ = 1;
  double work_per_sweep_ = 1;
  std::int64_t variant_start_ = 0;
  int variants_ = 0;
  Buffer<LocalId> varied_;
  Marks is_varied_;
  std::optional<Core> core_;
  std::int64_t cores_until_strong_ = 0;
  int failures_ = 0;
};

}  // namespace

std::unique_ptr<SearchMethod> path_search(Piece& piece) {
  return std::make_unique<Recombination>(piece, kPathRecipe);
}

std::unique_ptr<SearchMethod> annealing(Piece& piece) {
  return std::make_unique<Recombination>(piece, kSwapRecipe);
}

}  // namespace disredu
