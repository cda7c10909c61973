#include "graph/slices.hpp"

namespace disredu {

Distribution equal_load_ranges(const Csr& whole, int ranks) {
  Distribution distribution;
  const EdgeId* offsets = whole.offsets.data();
  for (int rank = 0; rank < ranks; ++rank) {
    const auto is_before = [&](const EdgeId& offset) {
      return offset + (&offset - offsets) < load_of(whole) * rank / ranks;
    };
    distribution.starts.push_back(
        std::partition_point(offsets, offsets + whole.vertices(), is_before) - offsets);
  }
  distribution.starts.push_back(whole.vertices());
  return distribution;
}

Csr slice_of(const Csr& whole, const Distribution& distribution, int rank) {
  const GlobalId first = distribution.starts[rank];
  const GlobalId last = distribution.starts[rank + 1];
  Csr rows;
  rows.distribution = distribution;
  rows.weights.assign(whole.weights.begin() + first, whole.weights.begin() + last);
  rows.offsets.resize(last - first + 1);
  std::transform(whole.offsets.begin() + first, whole.offsets.begin() + last + 1,
                 rows.offsets.begin(),
                 [base = whole.offsets[first]](EdgeId offset) { return offset - base; });
  std::visit(
      [&](auto ids) {
        rows.borrowed =
            decltype(ids){ids.begin() + whole.offsets[first], ids.begin() + whole.offsets[last]};
      },
      whole.ids());
  return rows;
}

}  // namespace disredu
