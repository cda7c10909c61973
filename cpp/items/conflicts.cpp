#include "items/conflicts.hpp"

#include <numeric>

#include "base/errors.hpp"
#include "items/tuning.hpp"

namespace disredu {
namespace {

constexpr std::size_t kLeastVisits = 1 << 14;
constexpr std::size_t kCoarsestStride = 4096;
constexpr std::size_t kStrideFactor = 16;

// Each rank gets an equal stretch of a sample's tree. The stretches start anywhere, so that even
// two ranks have another border for another seed.
std::vector<Buffer<LocalId>> divide_space(Communicator& comm, const Items& items,
                                          std::uint64_t seed) {
  const double size =
      std::min(tuning::samples::kSamplePerRank * comm.size(), tuning::samples::kLargestSample);
  const Buffer<double> sample =
      sample_on_all<double>(comm, items.size(), size, seed, [&](LocalId v, Buffer<double>& into) {
        into.insert(into.end(), items.place(v), items.place(v + 1));
      });
  const KdTree tree(items.shape, sample, seed);
  const std::size_t count = std::max<std::size_t>(tree.order().size(), 1);
  const std::size_t start = Random(seed).below(count);
  std::vector<Buffer<LocalId>> lists(comm.size());
  for (LocalId v = 0; v < items.size(); ++v)
    lists[(tree.locate(items.place(v)) + start) % count * comm.size() / count].push_back(v);
  return lists;
}

}  // namespace

Conflicts::Conflicts(Communicator& comm, Items given, std::uint64_t seed)
    : given_{comm.running_totals(given.size())},
      index_(placed(comm, std::move(given), seed), seed) {
  if (comm.size() == 1) return;
  if (items().shape.has_place()) find_neighbouring_ranks(comm);
  find_sharers(comm);
}

Items Conflicts::placed(Communicator& comm, Items given, std::uint64_t seed) {
  if (comm.size() > 1 && given.shape.has_place())
    given = placement_.emplace(comm, divide_space(comm, given, seed)).forward(comm, given);
  if (static_cast<std::int64_t>(given.elements.size()) > kMaxVerticesPerRank)
    throw InputError("a rank would hold more than 2^30 items; use more ranks");
  return given;
}

void Conflicts::find_neighbouring_ranks(Communicator& comm) {
  const std::size_t dimension = items().shape.dimension;
  Buffer<double> boxes;
  for (const LocalId node : index_.tree().parts(size() / tuning::samples::kBoxesPerRank)) {
    const double* bounds = index_.tree().bounds_of(node);
    boxes.push_back(comm.rank());
    boxes.insert(boxes.end(), bounds, bounds + (2 * dimension));
  }
  boxes = comm.join_on_all(std::move(boxes));
  Rivals rivals(comm, index_);
  Buffer<int> last_rank(size(), comm.rank());
  std::vector<std::pair<LocalId, int>> pairs;
  for (std::size_t head = 0; head < boxes.size(); head += 1 + (2 * dimension)) {
    const auto rank = static_cast<int>(boxes[head]);
    if (rank == comm.rank()) continue;
    for (const LocalId v : rivals.near(&boxes[head + 1], &boxes[head + 1 + dimension])) {
      if (std::exchange(last_rank[v], rank) != rank) pairs.emplace_back(v, rank);
    }
  }
  neighbours_ = grouped<int>(size(), [&](auto add) {
    for (const auto& [v, rank] : pairs) add(v, rank);
  });
}

void Conflicts::find_sharers(Communicator& comm) {
  struct Use {
    GlobalId element;
    GlobalId rank;
  };
  const auto owner_of = [&](const Use& use) { return static_cast<int>(use.element % comm.size()); };
  const auto is_before = [](const Use& a, const Use& b) { return a.element < b.element; };
  Buffer<Use> own;
  std::vector<Buffer<Use>> outgoing(comm.size());
  for (const GlobalId element : items().element_ids) {
    own.push_back({element, comm.rank()});
    outgoing[owner_of(own.back())].push_back(own.back());
  }
  Buffer<Use> known = join(comm.exchange(std::move(outgoing)));
  std::stable_sort(known.begin(), known.end(), is_before);
  sharers_ = ask_for_lists(comm, own, owner_of, [&](const Use& use, Buffer<GlobalId>& ranks) {
    const auto [first, last] = std::equal_range(known.begin(), known.end(), use, is_before);
    for (auto other = first; other != last; ++other) {
      if (other->rank != use.rank) ranks.push_back(other->rank);
    }
  });
}

Route Conflicts::next_visit(Communicator& comm, const LocalId*& next, const LocalId* end) const {
  std::vector<Buffer<LocalId>> lists(comm.size());
  const std::size_t enough = kLeastVisits + (given_.total() / comm.size() / 2);
  for (std::size_t visits = 0; next != end && visits < enough; ++next) {
    const auto send_to = [&, v = *next](GlobalId rank) {
      if (!lists[rank].empty() && lists[rank].back() == v) return;
      lists[rank].push_back(v);
      ++visits;
    };
    for (int rank = 0; items().traits.exist() && rank < comm.size(); ++rank) {
      if (rank != comm.rank()) send_to(rank);
    }
    if (neighbours_.size() > 0)
      std::for_each(neighbours_[*next].begin(), neighbours_[*next].end(), send_to);
    for (const LocalId element : items().elements[*next])
      std::for_each(sharers(element).begin(), sharers(element).end(), send_to);
  }
  return {comm, std::move(lists)};
}

void Conflicts::require_given(const Communicator& comm, std::size_t count) const {
  if (static_cast<GlobalId>(count) != given_.starts[comm.rank() + 1] - given_.starts[comm.rank()])
    throw InputError("weights and masks must have an entry for each item");
}

Buffer<GlobalId> Conflicts::given_ids(Communicator& comm) const {
  Buffer<GlobalId> ids(given_.starts[comm.rank() + 1] - given_.starts[comm.rank()]);
  std::iota(ids.begin(), ids.end(), given_.starts[comm.rank()]);
  return to_own(comm, std::move(ids));
}

Items Conflicts::given_items(Communicator& comm, const Mask* among) const {
  const Buffer<GlobalId> ids = given_ids(comm);
  std::vector<Buffer<LocalId>> lists(comm.size());
  for (const LocalId v : among != nullptr ? those_in(to_own(comm, *among)) : all_below(size()))
    lists[given_.owner(ids[v])].push_back(v);
  const Route home(comm, std::move(lists));
  const Buffer<GlobalId> arrived = home.forward(comm, ids);
  Buffer<LocalId> order(given_.starts[comm.rank() + 1] - given_.starts[comm.rank()], kNoVertex);
  for (LocalId i = 0; i < arrived.size(); ++i) order[arrived[i] - given_.starts[comm.rank()]] = i;
  order.erase(std::remove(order.begin(), order.end(), kNoVertex), order.end());
  return home.forward(comm, items()).select(span_of(order));
}

Mask Conflicts::blocked_by(Communicator& comm, const Mask& chosen, bool stops_at_conflict) const {
  Mask is_free(size(), 1);
  bool is_over = false;
  const auto strike = [&](const Items& strikers, const Buffer<LocalId>& which) {
    // Ever finer samples go first. Of a crowd, a few then strike out nearly all.
    Buffer<LocalId> order;
    for (std::size_t stride = kCoarsestStride; stride > 0; stride /= kStrideFactor) {
      for (std::size_t i = 0; i < which.size(); i += stride) {
        if (stride == kCoarsestStride || i % (stride * kStrideFactor) != 0)
          order.push_back(which[i]);
      }
    }
    Survivors survivors(comm, index_, is_free);
    survivors.plan(span_of(order));
    for (std::size_t i = 0; i < order.size() && !is_over; ++i) {
      for (const LocalId u : survivors.strike(strikers, order[i]))
        is_over = is_over || (stops_at_conflict && chosen[u]);
    }
  };
  const Buffer<LocalId> members = those_in(chosen);
  strike(items(), members);
  if (!comm.any(is_over)) {
    visit(comm, span_of(members), chosen, [&](const Items& visitors, const Mask& /*values*/) {
      strike(visitors, all_below(visitors.size()));
    });
  }
  for (std::uint8_t& each : is_free) each ^= 1;
  return is_free;
}

Buffer<Weight> Conflicts::sum_over_rivals(Communicator& comm, const Buffer<Weight>& values) const {
  Buffer<Weight> sums(size(), 0);
  meet(comm, span_of(those_with(size(), [&](LocalId v) { return values[v] != 0; })), values,
       [&](Weight value, Span<const LocalId> rivals) {
         for (const LocalId u : rivals) sums[u] += value;
       });
  return sums;
}

}  // namespace disredu
