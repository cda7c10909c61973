#pragma once

#include <vector>

#include "bound/rows.hpp"

namespace disredu {

// The dual simplex method with a dense inverse, for max w x with x in a box and a few hundred rows.
// Every variable is boxed, so any basis is a start after any change. Nothing rests on its accuracy:
// it only suggests multipliers and a fractional set.
class Simplex {
 public:
  static constexpr std::size_t kMostRows = 768;

  Simplex(const Buffer<Weight>& weights, std::uint64_t seed);

  [[nodiscard]] const Inequalities& rows() const { return rows_; }
  // Requires room.
  void add_row(Span<const LocalId> members, std::uint32_t limit);
  void drop_slack_rows();
  void set_range(LocalId v, double lower, double upper) {
    variables_[v].lower = lower;
    variables_[v].upper = upper;
  }

  // Comes after any of the changes above.
  void restart();
  // Returns false if the basis is optimal, or no pivot is safe.
  bool pivot();

  [[nodiscard]] Buffer<double> values() const;
  // Works them out afresh.
  const std::vector<double>& multipliers();

  std::int64_t work = 0;

 private:
  static constexpr std::size_t kNonbasic = SIZE_MAX;

  // The vertices, then a slack for each row.
  struct Variable {
    double cost = 0;
    double lower = 0;
    double upper = 1;
    double value = 0;
    double reduced_cost = 0;
    std::size_t position = kNonbasic;
    std::vector<std::uint32_t> rows{};
  };
  struct Breakpoint {
    double ratio;
    std::size_t variable;
  };

  // The inverse is stored by columns, one for each row.
  double* column(std::size_t row) { return &inverse_[row * capacity_]; }
  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  void grow();
  void use_slack_basis();
  void add_column(std::size_t variable, double factor, std::vector<double>& sum);
  double refine_multipliers();
  [[nodiscard]] std::size_t leaving_position() const;
  void compute_pivot_row(std::size_t position);
  std::size_t choose_entering(double shortfall);
  void exchange(std::size_t position, std::size_t entering, double target);

  std::size_t vertices_;
  double largest_cost_ = 1;
  std::vector<Variable> variables_;
  Inequalities rows_;
  std::vector<std::size_t> basis_;
  std::size_t capacity_ = 0;
  Buffer<double> inverse_;
  // Estimates of the squared lengths of the inverse's rows.
  std::vector<double> norms_;
  std::vector<double> multipliers_;
  std::vector<double> pivot_row_;
  std::vector<double> shift_;
  std::vector<Breakpoint> breakpoints_;
};

}  // namespace disredu
