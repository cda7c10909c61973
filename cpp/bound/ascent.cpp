#include "bound/ascent.hpp"

#include <cmath>
#include <numeric>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "bound/tuning.hpp"
#include "graph/verify.hpp"

namespace disredu {
namespace {

using namespace tuning::ascent;

// Temperatures are in mean weights. Each descent starts again, is slower, ends lower, and adds rows
// that are less overfilled.
constexpr double kLowestTemperature = 1e-9;
// Keeps the values far from overflow.
constexpr double kLargestExponent = 100;
constexpr double kLargestFactor = 1e100;
constexpr std::int64_t kWorkPerLogarithm = 4;

double raised(double base, std::uint32_t exponent) {
  return exponent == 1 ? base : std::pow(base, exponent);
}

}  // namespace

Ascent::Ascent(Communicator& comm, const LocalGraph& graph, std::uint64_t seed, bool uses_cycles,
               const Lists<LocalId>& groups)
    : comm_(comm),
      graph_(graph),
      with_ghosts_(comm.size() > 1 ? with_ghost_rows(comm, graph) : nullptr),
      random_(mix(seed, comm.rank())),
      separator_(with_ghost_edges(), random_),
      uses_cycles_(uses_cycles),
      sweeps_per_level_(kFirstSweepsPerLevel),
      last_temperature_(kLastTemperature),
      excess_(kFirstExcess) {
  const Buffer<Weight>& weights = graph.rows().weights;
  const Tally total =
      comm.reduce({{std::accumulate(weights.begin(), weights.end(), Weight{0}),
                    static_cast<std::int64_t>(groups.size())},
                   {weights.empty() ? 1 : *std::max_element(weights.begin(), weights.end())}});
  mean_weight_ = static_cast<double>(std::max<Weight>(total.sum[0], 1)) /
                 static_cast<double>(std::max<GlobalId>(graph.rows().distribution.total(), 1));
  scale_ = FixedPoint(total.max[0]);
  temperature_ = kFirstTemperature * mean_weight_;
  if (comm.size() > 1) {
    copies_.assign(graph.size(), 1);
    graph.report_ghosts(comm, copies_,
                        [](std::uint32_t& own, std::uint32_t theirs) { own += theirs; });
    graph.update_ghosts(comm, copies_);
  }
  if (!are_cliques(with_ghost_edges(), groups))
    throw InputError("a group is no clique of the graph");
  rows_ = {groups, Buffer<std::uint32_t>(groups.size(), 1)};
  if (total.sum[1] > 0) cursor_ = graph.locals();
}

void Ascent::adopt_new_rows() {
  multipliers_.resize(rows_.size(), 0);
  factors_.resize(rows_.size(), 1);
  headrooms_.resize(rows_.size(), 1);
}

void Ascent::fit(std::size_t row) {
  const Span<const LocalId> members = rows_.members[row];
  double sum = 0;
  for (const LocalId v : members) sum += x_[v];
  double factor = rows_.limits[row] / sum;
  if (factor >= 1 && headrooms_[row] <= 1) return;
  // Near the solution, a step and a half converges faster.
  if (factor > 0.5 && factor < 2) factor *= std::sqrt(factor);
  // Other ranks may take the same step on a shared vertex, so each counts its own that many times.
  std::uint32_t most = 1;
  if (!copies_.empty()) {
    for (const LocalId v : members) most = std::max(most, copies_[v]);
    if (most > 1) factor = std::pow(factor, 1.0 / most);
  }
  factor = std::min(factor, headrooms_[row]);
  const double total = factors_[row] * factor;
  const bool is_in_range = total < kLargestFactor && total * kLargestFactor > 1;
  if (!is_in_range) return;
  factors_[row] = total;
  headrooms_[row] /= factor;
  if (most == 1) {
    for (const LocalId v : members) x_[v] *= factor;
  } else {
    for (const LocalId v : members) x_[v] *= raised(factor, copies_[v]);
    separator_.work += kWorkPerLogarithm * static_cast<std::int64_t>(members.size());
  }
}

void Ascent::sweep() {
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    check_interrupt_at(row + 1);
    fit(row);
  }
  separator_.work +=
      static_cast<std::int64_t>(1 + (4 * rows_.size()) + (rows_.members.items.size() / 4));
  if (comm_.size() == 1) return;
  for (LocalId v = 0; v < graph_.size(); ++v) {
    x_[v] =
        copies_[v] == 1 ? x_[v] / agreed_x_[v] : std::pow(x_[v] / agreed_x_[v], 1.0 / copies_[v]);
  }
  graph_.report_ghosts(comm_, x_, [](double& own, double theirs) { own *= theirs; });
  for (LocalId v = 0; v < graph_.locals(); ++v) {
    x_[v] = std::clamp(x_[v] * agreed_x_[v], 1 / kLargestFactor, kLargestFactor);
  }
  graph_.update_ghosts(comm_, x_);
  agreed_x_ = x_;
  separator_.work += kWorkPerLogarithm * graph_.size();
}

void Ascent::separate_at(LocalId v) {
  ++separator_.work;
  if (x_[v] < kLeastValue || (v + level_) % kLevelsPerVisit != 0) return;
  bool is_found = separator_.find_clique(v, x_, excess_, rows_);
  // Every overfilled odd cycle has a vertex above a third.
  if (!is_found && cycle_credit_ > 0 && 3 * x_[v] > 1 && x_[v] < 1 - kLeastValue) {
    const std::int64_t before = separator_.work;
    is_found = separator_.find_odd_cycle(v, x_, 2 * excess_, rows_);
    cycle_credit_ -= separator_.work - before;
  }
  if (!is_found) return;
  // At once, or its other vertices would find it again.
  adopt_new_rows();
  fit(rows_.size() - 1);
}

void Ascent::settle_multipliers() {
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    if (factors_[row] == 1) continue;
    const double multiplier = multipliers_[row] - (temperature_ * std::log(factors_[row]));
    multipliers_[row] = headrooms_[row] == 1 ? 0 : std::max(multiplier, 0.0);
    factors_[row] = 1;
  }
}

void Ascent::drop_idle_rows() {
  Inequalities kept;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    if (multipliers_[row] == 0) continue;
    multipliers_[kept.size()] = multipliers_[row];
    kept.push(rows_.members[row], rows_.limits[row]);
  }
  rows_ = std::move(kept);
  adopt_new_rows();
  rows_after_dropping_ = rows_.size();
}

void Ascent::begin_level() {
  if (rows_.size() > 2 * rows_after_dropping_) drop_idle_rows();
  x_.assign(graph_.size(), 0);
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    check_interrupt_at(row + 1);
    const double exponent = multipliers_[row] / temperature_;
    headrooms_[row] = exponent < kLargestExponent ? std::exp(exponent) : kLargestFactor;
    for (const LocalId v : rows_.members[row]) x_[v] += multipliers_[row];
  }
  graph_.report_ghosts(comm_, x_, [](double& own, double theirs) { own += theirs; });
  for (LocalId v = 0; v < graph_.locals(); ++v) {
    const double surplus = static_cast<double>(graph_.rows().weights[v]) - x_[v];
    x_[v] = std::exp(std::clamp(surplus / temperature_, -kLargestExponent, kLargestExponent));
  }
  graph_.update_ghosts(comm_, x_);
  if (!copies_.empty()) agreed_x_ = x_;
  task_ = Task::kSweep;
  sweeps_ = 0;
  ++level_;
  const auto load =
      static_cast<std::int64_t>(rows_.size() + rows_.members.items.size() + x_.size());
  if (uses_cycles_ && temperature() < kCycleTemperature)
    cycle_credit_ = kCycleEffort * sweeps_per_level_ * load;
  separator_.work += load;
}

void Ascent::end_level() {
  settle_multipliers();
  dual_.emplace(comm_, graph_, rows_, multipliers_, scale_);
  separator_.work +=
      static_cast<std::int64_t>((8 * rows_.size()) + (2 * rows_.members.items.size()));
  temperature_ *= kCooling;
  if (temperature() >= last_temperature_) return;
  temperature_ = kRestartTemperature * mean_weight_;
  last_temperature_ = std::max(kLowestTemperature, last_temperature_ / 8);
  excess_ = std::max(kLeastExcess, excess_ / 2);
  sweeps_per_level_ *= 3;
}

// Returns whether all ranks have visited all of theirs.
template <class Visit>
bool Ascent::visit_vertices(std::int64_t work_end, Visit visit) {
  for (; cursor_ < graph_.locals() && separator_.work < work_end; ++cursor_) visit(cursor_);
  if (comm_.any(cursor_ < graph_.locals())) return false;
  cursor_ = 0;
  return true;
}

std::int64_t Ascent::advance(std::int64_t work) {
  separator_.work = 0;
  if (std::exchange(dual_, std::nullopt)) begin_level();
  std::int64_t spent = 0;
  while (spent < work && !dual_) {
    if (task_ == Task::kCover) {
      if (visit_vertices(work, [&](LocalId v) { separator_.cover_edges(v, rows_); })) {
        adopt_new_rows();
        rows_after_dropping_ = rows_.size();
        begin_level();
      }
    } else if (task_ == Task::kSeparate) {
      if (visit_vertices(work, [&](LocalId v) { separate_at(v); })) task_ = Task::kSweep;
    } else if (sweeps_ == sweeps_per_level_) {
      end_level();
    } else {
      sweep();
      if (++sweeps_ % kFirstSweepsPerLevel == kSweepsBeforeSeparating) task_ = Task::kSeparate;
    }
    spent = comm_.max(separator_.work);
  }
  return spent;
}

bool Ascent::is_telling() const { return temperature() <= tuning::relaxation::kTellingTemperature; }

void Ascent::mark_unlikely(Mask& marks) const {
  const std::int64_t shortfall =
      scale_.of_multiplier(tuning::relaxation::kUnlikelyShortfall * mean_weight_);
  for (LocalId v = 0; v < marks.size(); ++v) marks[v] = dual_->surpluses[v] < -shortfall ? 1 : 0;
}

}  // namespace disredu
