#pragma once

#include "graph/id_index.hpp"
#include "items/conflicts.hpp"

namespace disredu {

// Combines what the ranks know of each element. The functions are collective.
class ElementSums {
 public:
  ElementSums(Communicator& comm, const Conflicts& conflicts)
      : comm_(comm), route_(comm, by_owner(comm, conflicts)) {
    const Buffer<GlobalId> ids = route_.forward(comm, conflicts.items().element_ids);
    const IdIndex index(ids.size(), ids.empty() ? 0 : *std::max_element(ids.begin(), ids.end()) + 1,
                        [&](std::size_t i) { return ids[i]; });
    for (const GlobalId id : ids) slots_.push_back(index.position(id));
    slot_count_ = index.ids().size();
  }

  // Each own element's value becomes that of all ranks together, and the same on each of them.
  template <class T, class Combine = std::plus<>>
  void combine(Buffer<T>& values, Combine with = {}) const {
    if (comm_.size() == 1) return;
    Buffer<T> arrived = route_.forward(comm_, values);
    Buffer<T> totals(slot_count_, T{});
    for (std::size_t i = 0; i < slots_.size(); ++i)
      totals[slots_[i]] = with(totals[slots_[i]], arrived[i]);
    for (std::size_t i = 0; i < slots_.size(); ++i) arrived[i] = totals[slots_[i]];
    route_.back(comm_, arrived, [&](LocalId element, T total) { values[element] = total; });
  }

 private:
  static std::vector<Buffer<LocalId>> by_owner(Communicator& comm, const Conflicts& conflicts) {
    const Buffer<GlobalId>& ids = conflicts.items().element_ids;
    std::vector<Buffer<LocalId>> lists(comm.size());
    for (LocalId element = 0; element < ids.size(); ++element) {
      if (!conflicts.sharers(element).empty()) lists[ids[element] % comm.size()].push_back(element);
    }
    return lists;
  }

  Communicator& comm_;
  Route route_;
  Buffer<LocalId> slots_;
  std::size_t slot_count_ = 0;
};

}  // namespace disredu
