#pragma once

#include <optional>

#include "graph/csr.hpp"
#include "items/index.hpp"
#include "items/route.hpp"

namespace disredu {

// Items on many ranks, and the way to their conflicts. Those that have a place move to the rank
// that holds their part of space; all others stay where they are. A rank's *own* items are those
// that it holds then, and its *given* items those that it passed in. It keeps no communicator and
// never changes. Every function that takes one is collective.
class Conflicts {
 public:
  // The seed decides where the borders between ranks and within the tree run.
  Conflicts(Communicator& comm, Items given, std::uint64_t seed);

  // Those among some own items, which are the given ones of the result.
  [[nodiscard]] Conflicts among(Communicator& comm, const Buffer<LocalId>& members,
                                std::uint64_t seed) const {
    return {comm, items().select(span_of(members)), seed};
  }

  [[nodiscard]] const Index& index() const { return index_; }
  [[nodiscard]] const Items& items() const { return index_.items(); }
  [[nodiscard]] LocalId size() const { return items().size(); }
  [[nodiscard]] const Distribution& given() const { return given_; }
  // The other ranks that hold an element.
  [[nodiscard]] Span<const GlobalId> sharers(LocalId element) const {
    return sharers_.size() > 0 ? sharers_[element] : Span<const GlobalId>();
  }
  // The lowest rank that holds it, which speaks for it. Not collective.
  [[nodiscard]] int first_holder(const Communicator& comm, LocalId element) const {
    const Span<const GlobalId> others = sharers(element);
    return others.empty() ? comm.rank() : std::min(comm.rank(), static_cast<int>(others[0]));
  }

  // Throws InputError unless that is the number of given items. Not collective.
  void require_given(const Communicator& comm, std::size_t count) const;

  template <class T>
  [[nodiscard]] Buffer<T> to_own(Communicator& comm, Buffer<T> values) const {
    if (placement_) values = placement_->forward(comm, values);
    return items().shape.has_place() ? select(values, span_of(index_.tree().order())) : values;
  }

  template <class T>
  [[nodiscard]] Buffer<T> to_given(Communicator& comm, const Buffer<T>& values) const {
    if (!items().shape.has_place()) return values;
    Buffer<T> arrived(size());
    for (LocalId v = 0; v < size(); ++v) arrived[index_.tree().order()[v]] = values[v];
    if (!placement_) return arrived;
    Buffer<T> given(given_.starts[comm.rank() + 1] - given_.starts[comm.rank()]);
    placement_->back(comm, arrived, [&](LocalId v, T value) { given[v] = value; });
    return given;
  }

  // Those of a mask over the given items, or all.
  [[nodiscard]] Items given_items(Communicator& comm, const Mask* among = nullptr) const;
  // For each own item, its position among all that were given.
  [[nodiscard]] Buffer<GlobalId> given_ids(Communicator& comm) const;

  // Sends some own items to the other ranks on which they may have rivals, in batches of not many
  // more than a rank has items. Those ranks call receive(visitors, their values).
  template <class T, class Receive>
  void visit(Communicator& comm, Span<const LocalId> shown, const Buffer<T>& values,
             Receive receive) const {
    for (const LocalId* next = shown.begin(); comm.size() > 1 && comm.any(next != shown.end());) {
      const Route route = next_visit(comm, next, shown.end());
      const Buffer<T> arrived = route.forward(comm, values);
      receive(route.forward(comm, items()), arrived);
    }
  }

  // The same, where they call meet(values[v], rivals) for each visitor.
  template <class T, class Meet>
  void meet_abroad(Communicator& comm, Span<const LocalId> shown, const Buffer<T>& values,
                   Meet meet) const {
    visit(comm, shown, values, [&](const Items& visitors, const Buffer<T>& arrived) {
      Rivals(comm, index_).of_each(visitors, [&](LocalId i, Span<const LocalId> found) {
        meet(arrived[i], found);
      });
    });
  }

  // The same, and with their rivals on this rank too.
  template <class T, class Visit>
  void meet(Communicator& comm, Span<const LocalId> shown, const Buffer<T>& values,
            Visit visit) const {
    Rivals rivals(comm, index_);
    rivals.plan(shown);
    for (const LocalId v : shown) visit(values[v], rivals.of(v));
    meet_abroad(comm, shown, values, visit);
  }

  // The own items that have a chosen rival. If it may stop at a conflict, it need not mark more
  // than one chosen item once it has found that.
  [[nodiscard]] Mask blocked_by(Communicator& comm, const Mask& chosen,
                                bool stops_at_conflict = false) const;
  // For each own item, the sum of its rivals' values. Only those that are not 0 cost time.
  [[nodiscard]] Buffer<Weight> sum_over_rivals(Communicator& comm,
                                               const Buffer<Weight>& values) const;

 private:
  Items placed(Communicator& comm, Items given, std::uint64_t seed);
  void find_neighbouring_ranks(Communicator& comm);
  void find_sharers(Communicator& comm);
  // Takes items from `next` on, until it has enough for one exchange.
  Route next_visit(Communicator& comm, const LocalId*& next, const LocalId* end) const;

  Distribution given_;
  std::optional<Route> placement_;
  Index index_;
  // For each own item, the other ranks whose part of space it may meet.
  Lists<int> neighbours_;
  Lists<GlobalId> sharers_;
};

// Collective. A random sample of about that many of all ranks' values, the same on each rank.
// append(i, sample) adds what stands for this rank's value i.
template <class T, class Append>
Buffer<T> sample_on_all(Communicator& comm, std::size_t own_count, double size, std::uint64_t seed,
                        Append append) {
  const auto total = static_cast<double>(comm.sum(static_cast<std::int64_t>(own_count)));
  const double stride = std::max(1.0, total / size);
  Random random(mix(seed, comm.rank()));
  Buffer<T> sample;
  for (std::size_t step = 0; static_cast<double>(step) * stride < static_cast<double>(own_count);
       ++step) {
    const auto i = static_cast<std::size_t>((static_cast<double>(step) + random.unit()) * stride);
    if (i < own_count) append(i, sample);
  }
  return comm.join_on_all(std::move(sample));
}

}  // namespace disredu
