#include "exact/simplex.hpp"

#include <cmath>

#include "base/check.hpp"
#include "base/random.hpp"
#include "base/vectorised.hpp"

namespace disredu {
namespace {

constexpr double kFeasibility = 1e-7;
constexpr double kLeastPivot = 1e-6;
constexpr double kZero = 1e-11;
// Equal weights would make most pivots gain nothing. All of the noise adds up to less than this.
constexpr double kTotalNoise = 0.05;
// The error in a reduced cost, as a share of the largest cost, at which the inverse is given up.
constexpr double kLargestDrift = 1e-6;

void add_multiple(double* sum, double factor, const double* terms, std::size_t count) {
  vectorised([&] {
    for (std::size_t i = 0; i < count; ++i) sum[i] += factor * terms[i];
  });
}

}  // namespace

Simplex::Simplex(const Buffer<Weight>& weights, std::uint64_t seed)
    : vertices_(weights.size()), variables_(weights.size()) {
  Random random(seed);
  for (std::size_t v = 0; v < vertices_; ++v) {
    variables_[v].cost = static_cast<double>(weights[v]) +
                         (kTotalNoise * random.unit() / static_cast<double>(vertices_));
    largest_cost_ = std::max(largest_cost_, variables_[v].cost);
  }
}

void Simplex::grow() {
  const std::size_t capacity = std::clamp(2 * capacity_, kMostRows / 16, kMostRows);
  Buffer<double> inverse(capacity * capacity);
  for (std::size_t row = 0; row < size(); ++row)
    std::copy_n(column(row), size(), &inverse[row * capacity]);
  inverse_ = std::move(inverse);
  capacity_ = capacity;
}

void Simplex::add_row(Span<const LocalId> members, std::uint32_t limit) {
  if (size() == capacity_) grow();
  const std::size_t row = size();
  std::vector<std::size_t> positions;
  for (const LocalId v : members) {
    variables_[v].rows.push_back(row);
    if (variables_[v].position != kNonbasic) positions.push_back(variables_[v].position);
  }
  for (std::size_t k = 0; k < row; ++k) {
    column(k)[row] = 0;
    for (const std::size_t position : positions) column(k)[row] -= column(k)[position];
  }
  std::fill_n(column(row), row, 0.0);
  column(row)[row] = 1;
  rows_.push(members, limit);
  basis_.push_back(variables_.size());
  variables_.push_back(
      {0, 0, static_cast<double>(limit), 0, 0, row, {static_cast<std::uint32_t>(row)}});
  norms_.push_back(1);
  work += static_cast<std::int64_t>(members.size() + (row * (1 + positions.size())));
}

void Simplex::drop_slack_rows() {
  const auto is_dropped = [&](std::size_t variable) {
    return variable >= vertices_ && variables_[variable].position != kNonbasic &&
           variables_[variable].value > kFeasibility;
  };
  std::vector<std::size_t> kept_positions;
  for (std::size_t position = 0; position < size(); ++position) {
    if (!is_dropped(basis_[position])) kept_positions.push_back(position);
  }
  std::vector<std::size_t> new_positions(size());
  for (std::size_t i = 0; i < kept_positions.size(); ++i) new_positions[kept_positions[i]] = i;

  Inequalities kept;
  for (std::size_t v = 0; v < vertices_; ++v) variables_[v].rows.clear();
  for (std::size_t row = 0; row < size(); ++row) {
    if (is_dropped(vertices_ + row)) continue;
    const auto place = static_cast<std::uint32_t>(kept.size());
    for (std::size_t i = 0; i < kept_positions.size(); ++i)
      column(place)[i] = column(row)[kept_positions[i]];
    for (const LocalId v : rows_.members[row]) variables_[v].rows.push_back(place);
    variables_[vertices_ + place] = variables_[vertices_ + row];
    variables_[vertices_ + place].rows = {place};
    kept.push(rows_.members[row], rows_.limits[row]);
  }
  rows_ = std::move(kept);
  variables_.resize(vertices_ + size());
  basis_.resize(size());
  norms_.assign(size(), 1);
  for (std::size_t j = 0; j < variables_.size(); ++j) {
    std::size_t& position = variables_[j].position;
    if (position != kNonbasic) basis_[position = new_positions[position]] = j;
  }
  work += static_cast<std::int64_t>((size() * size() / 2) + rows_.members.items.size());
}

void Simplex::use_slack_basis() {
  for (Variable& variable : variables_) variable.position = kNonbasic;
  for (std::size_t row = 0; row < size(); ++row) {
    std::fill_n(column(row), size(), 0.0);
    column(row)[row] = 1;
    basis_[row] = vertices_ + row;
    variables_[vertices_ + row].position = row;
  }
}

// Adds a multiple of the inverse times the variable's column.
void Simplex::add_column(std::size_t variable, double factor, std::vector<double>& sum) {
  for (const std::uint32_t row : variables_[variable].rows)
    add_multiple(sum.data(), factor, column(row), size());
  work += static_cast<std::int64_t>(variables_[variable].rows.size() * (2 + (size() / 12)));
}

// Moves the multipliers towards making the basic reduced costs 0. Returns the largest of those.
double Simplex::refine_multipliers() {
  std::vector<std::pair<std::size_t, double>> errors;
  double largest = 0;
  for (std::size_t position = 0; position < size(); ++position) {
    double error = variables_[basis_[position]].cost;
    for (const std::uint32_t row : variables_[basis_[position]].rows) error -= multipliers_[row];
    if (error != 0) errors.emplace_back(position, error);
    if (!(std::abs(error) <= largest)) largest = std::abs(error);
  }
  for (std::size_t row = 0; row < size(); ++row) {
    if (variables_[vertices_ + row].position != kNonbasic) continue;
    double change = 0;
    for (const auto& [position, error] : errors) change += error * column(row)[position];
    multipliers_[row] += change;
    work += static_cast<std::int64_t>(errors.size() / 3);
  }
  return largest;
}

const std::vector<double>& Simplex::multipliers() {
  multipliers_.assign(size(), 0);
  refine_multipliers();
  if (!(refine_multipliers() <= kLargestDrift * largest_cost_)) {
    use_slack_basis();
    multipliers_.assign(size(), 0);
  }
  return multipliers_;
}

void Simplex::restart() {
  multipliers();
  std::vector<double> rest(rows_.limits.begin(), rows_.limits.end());
  for (Variable& variable : variables_) {
    variable.reduced_cost = 0;
    if (variable.position != kNonbasic) continue;
    variable.reduced_cost = variable.cost;
    for (const std::uint32_t row : variable.rows) variable.reduced_cost -= multipliers_[row];
    variable.value = variable.reduced_cost > 0 ? variable.upper : variable.lower;
    if (variable.value == 0) continue;
    for (const std::uint32_t row : variable.rows) rest[row] -= variable.value;
  }
  shift_.assign(size(), 0);
  for (std::size_t row = 0; row < size(); ++row)
    add_multiple(shift_.data(), rest[row], column(row), size());
  for (std::size_t position = 0; position < size(); ++position) {
    expect(variables_[basis_[position]].position == position, "the basis has lost a variable");
    variables_[basis_[position]].value = shift_[position];
  }
  norms_.assign(size(), 1);
  work += static_cast<std::int64_t>((2 * variables_.size()) + (rows_.members.items.size() / 2) +
                                    (size() * size() / 12));
}

std::size_t Simplex::leaving_position() const {
  std::size_t best = kNonbasic;
  double best_score = 0;
  for (std::size_t position = 0; position < size(); ++position) {
    const Variable& variable = variables_[basis_[position]];
    const double excess =
        std::max(variable.value - variable.upper, variable.lower - variable.value);
    if (excess <= kFeasibility || excess * excess <= best_score * norms_[position]) continue;
    best = position;
    best_score = excess * excess / norms_[position];
  }
  return best;
}

void Simplex::compute_pivot_row(std::size_t position) {
  pivot_row_.assign(variables_.size(), 0);
  for (std::size_t row = 0; row < size(); ++row) {
    const double entry = column(row)[position];
    if (std::abs(entry) < kZero) continue;
    pivot_row_[vertices_ + row] = entry;
    for (const LocalId v : rows_.members[row]) pivot_row_[v] += entry;
    work += static_cast<std::int64_t>(rows_.members[row].size() / 4);
  }
  work += static_cast<std::int64_t>((2 * variables_.size()) + (3 * size()));
}

// The long-step ratio test: variables that cannot make up the shortfall only change sides.
std::size_t Simplex::choose_entering(double shortfall) {
  breakpoints_.clear();
  for (std::size_t j = 0; j < variables_.size(); ++j) {
    const Variable& variable = variables_[j];
    const double entry = shortfall > 0 ? -pivot_row_[j] : pivot_row_[j];
    if (std::abs(entry) < kLeastPivot || variable.position != kNonbasic ||
        variable.lower == variable.upper)
      continue;
    if ((variable.value == variable.lower) != (entry > 0)) continue;
    breakpoints_.push_back({std::max(0.0, -variable.reduced_cost / entry), j});
  }
  const auto is_later = [&](const Breakpoint& a, const Breakpoint& b) {
    return a.ratio != b.ratio ? a.ratio > b.ratio
                              : std::abs(pivot_row_[a.variable]) < std::abs(pivot_row_[b.variable]);
  };
  std::make_heap(breakpoints_.begin(), breakpoints_.end(), is_later);
  work += static_cast<std::int64_t>(4 * breakpoints_.size());
  shift_.assign(size(), 0);
  for (double left = std::abs(shortfall); !breakpoints_.empty(); breakpoints_.pop_back()) {
    std::pop_heap(breakpoints_.begin(), breakpoints_.end(), is_later);
    const std::size_t j = breakpoints_.back().variable;
    Variable& variable = variables_[j];
    left -= std::abs(pivot_row_[j]) * (variable.upper - variable.lower);
    if (left <= kFeasibility || breakpoints_.size() == 1) return j;
    const double other = variable.value == variable.lower ? variable.upper : variable.lower;
    add_column(j, std::exchange(variable.value, other) - other, shift_);
  }
  return kNonbasic;
}

void Simplex::exchange(std::size_t position, std::size_t entering, double target) {
  for (std::size_t p = 0; p < size(); ++p) variables_[basis_[p]].value += shift_[p];
  std::vector<double>& entries = shift_;
  entries.assign(size(), 0);
  add_column(entering, 1, entries);
  const double pivot = pivot_row_[entering];
  Variable& leaving = variables_[basis_[position]];
  const double step = (leaving.value - target) / pivot;
  const double norm = norms_[position] / (pivot * pivot);
  for (std::size_t p = 0; p < size(); ++p) {
    variables_[basis_[p]].value -= step * entries[p];
    norms_[p] = std::max(norms_[p], entries[p] * entries[p] * norm);
  }
  norms_[position] = std::max(norm, 1.0);
  const double dual_step = variables_[entering].reduced_cost / pivot;
  for (std::size_t j = 0; j < variables_.size(); ++j)
    variables_[j].reduced_cost -= dual_step * pivot_row_[j];
  for (std::size_t row = 0; row < size(); ++row) {
    const double factor = pivot_row_[vertices_ + row] / pivot;
    if (factor != 0) {
      add_multiple(column(row), -factor, entries.data(), size());
      work += static_cast<std::int64_t>(2 + (size() / 12));
    }
    column(row)[position] = factor;
  }
  leaving.value = target;
  leaving.position = kNonbasic;
  variables_[entering].value += step;
  variables_[entering].position = position;
  basis_[position] = entering;
}

bool Simplex::pivot() {
  const std::size_t position = leaving_position();
  if (position == kNonbasic) return false;
  const Variable& leaving = variables_[basis_[position]];
  const double target = leaving.value > leaving.upper ? leaving.upper : leaving.lower;
  compute_pivot_row(position);
  const std::size_t entering = choose_entering(target - leaving.value);
  if (entering == kNonbasic) return false;
  exchange(position, entering, target);
  return true;
}

Buffer<double> Simplex::values() const {
  Buffer<double> x(vertices_);
  for (std::size_t v = 0; v < vertices_; ++v)
    x[v] = variables_[v].value > 0 ? std::min(variables_[v].value, 1.0) : 0;
  return x;
}

}  // namespace disredu
