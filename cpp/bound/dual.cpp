#include "bound/dual.hpp"

#include "base/check.hpp"
#include "base/interrupt.hpp"

namespace disredu {
namespace {

// The change of one multiplier that lowers the bound most, where the row's limit is 1. For another
// limit it only removes what is plainly too much.
Wide best_change(Span<const LocalId> row, std::uint32_t limit, const Buffer<Wide>& surpluses) {
  Wide largest = surpluses[row[0]];
  Wide second = 0;
  for (std::size_t i = 1; i < row.size(); ++i) {
    second = std::max(second, std::min(largest, surpluses[row[i]]));
    largest = std::max(largest, surpluses[row[i]]);
  }
  if (largest < 0) return largest;
  return limit == 1 ? second : 0;
}

}  // namespace

Dual::Dual(Communicator& comm, const LocalGraph& graph, const Inequalities& rows,
           const Buffer<double>& suggested, FixedPoint fixed_point)
    : scale(fixed_point), multipliers(rows.size()), surpluses(graph.size(), 0) {
  for (LocalId v = 0; v < graph.locals(); ++v)
    surpluses[v] = scale.of_weight(graph.rows().weights[v]);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    check_interrupt_at(i);
    multipliers[i] = scale.of_multiplier(suggested[i]);
    for (const LocalId v : rows.members[i]) surpluses[v] -= multipliers[i];
  }
  graph.report_ghosts(comm, surpluses, [](Wide& own, Wide theirs) { own += theirs; });

  Wide share = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    check_interrupt_at(i);
    const Span<const LocalId> row = rows.members[i];
    if (std::none_of(row.begin(), row.end(), [&](LocalId v) { return graph.is_ghost(v); })) {
      const Wide change =
          std::max<Wide>(best_change(row, rows.limits[i], surpluses), -multipliers[i]);
      multipliers[i] += static_cast<std::int64_t>(change);
      for (const LocalId v : row) surpluses[v] -= change;
    }
    expect(multipliers[i] >= 0, "a multiplier is negative");
    share += Wide{multipliers[i]} * rows.limits[i];
  }
  surpluses.resize(graph.locals());
  for (const Wide surplus : surpluses) share += std::max<Wide>(surplus, 0);
  total = sum_on_all(comm, share);
}

}  // namespace disredu
