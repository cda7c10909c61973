#include "sift/cells.hpp"

#include <cmath>

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "sift/tuning.hpp"

namespace disredu {
namespace {}  // namespace

Cells::Cells(const Index& index, const Buffer<Weight>& weights, const Mask& chosen)
    : items_(index.items()), weights_(weights), shape_(merged_shape(items_.shape)) {
  scratch_.resize(shape_.width());
  const auto end = [&] { return static_cast<LocalId>(order_.size()); };
  for (const LocalId node : index.tree().parts(tuning::sifting::kLargestCell)) {
    const auto [first, last] = index.tree().range_of(node);
    for (const bool takes_chosen : {true, false}) {
      const LocalId start = end();
      for (LocalId v = first; v < last; ++v) {
        if (weights[v] <= 0 || (chosen[v] != 0) != takes_chosen) continue;
        order_.push_back(v);
        if (takes_chosen) cells_.push_back({end() - 1, end()});
      }
      if (!takes_chosen) add({start, end()}, true);
    }
  }
}

void Cells::merge(Range range, double* place) const {
  for (LocalId i = range.first; i < range.last; ++i)
    merge_into(place, i == range.first, items_.shape, items_.place(order_[i]));
}

LocalId Cells::halve(Range range) {
  LocalId* const first = order_.data() + range.first;
  LocalId* const last = order_.data() + range.last;
  // By the coordinate in which they differ most.
  std::size_t widest = 0;
  double width = -1;
  double cut = 0;
  for (std::size_t index = 0; index < items_.shape.width(); ++index) {
    const auto [least, most] = std::minmax_element(first, last, [&](LocalId a, LocalId b) {
      return items_.place(a)[index] < items_.place(b)[index];
    });
    const double low = items_.place(*least)[index] / 2;
    const double high = items_.place(*most)[index] / 2;
    if (high - low > width)
      std::tie(widest, width, cut) = std::tuple(index, high - low, low + high);
  }
  const LocalId* middle =
      std::partition(first, last, [&](LocalId v) { return items_.place(v)[widest] < cut; });
  return range.first + (middle == first || middle == last ? (last - first) / 2 : middle - first);
}

void Cells::add(Range range, bool may_be_whole) {
  if (range.first == range.last) return;
  check_interrupt_at(cells_.size() + 1);
  if (range.last - range.first > 1) {
    merge(range, scratch_.data());
    if (!may_be_whole || !shape_.meet(scratch_.data(), scratch_.data())) {
      const LocalId middle = halve(range);
      add({range.first, middle}, true);
      add({middle, range.last}, true);
      return;
    }
  }
  const auto first = order_.begin() + range.first;
  std::iter_swap(first,
                 std::max_element(first, order_.begin() + range.last,
                                  [&](LocalId a, LocalId b) { return weights_[a] < weights_[b]; }));
  cells_.push_back(range);
}

void Cells::refine(const Mask& is_too_coarse) {
  const Buffer<Range> before = std::exchange(cells_, {});
  for (std::size_t cell = 0; cell < before.size(); ++cell) {
    const auto [first, last] = before[cell];
    cells_.push_back({first, is_too_coarse[cell] ? first + 1 : last});
    if (is_too_coarse[cell]) add({first + 1, last}, false);
  }
  LocalId covered = 0;
  for (const Range& cell : cells_) {
    expect(cell.first == covered && cell.last > covered, "the cells do not divide the items");
    covered = cell.last;
  }
  expect(covered == order_.size(), "an item is in no cell");
}

Buffer<LocalId> Cells::heaviest_members() const {
  Buffer<LocalId> heaviest(size());
  for (LocalId cell = 0; cell < size(); ++cell) heaviest[cell] = members(cell)[0];
  return heaviest;
}

Items Cells::as_items() const {
  Items merged = {shape_, Buffer<double>(size() * shape_.width()), {}, {}};
  Lists<GlobalId> groups;
  for (LocalId cell = 0; cell < size(); ++cell) {
    check_interrupt_at(cell);
    merge(cells_[cell], &merged.coordinates[cell * shape_.width()]);
    const Span<const LocalId> all = members(cell);
    expect_in_tests(
        [&] {
          return std::all_of(all.begin() + 1, all.end(), [&](LocalId v) {
            return weights_[v] <= weights_[all[0]] && items_.conflict(v, all[0]);
          });
        },
        "a cell's first item is not a heaviest rival of the others");
    for (const LocalId group : items_.elements[all[0]]) {
      const auto has_it = [&](LocalId v) {
        return std::count(items_.elements[v].begin(), items_.elements[v].end(), group) > 0;
      };
      if (std::all_of(all.begin(), all.end(), has_it))
        groups.items.push_back(items_.element_ids[group]);
    }
    groups.end_list();
  }
  merged.set_elements(span_of(groups.offsets), span_of(groups.items));
  return merged;
}

}  // namespace disredu
