#include "graph/build_placement.hpp"

#include <numeric>

#include "base/bits.hpp"
#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "base/random.hpp"
#include "graph/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::building;

// The first value in [0, limit] that satisfies a monotone predicate, or else the limit.
template <class Predicate>
std::int64_t first_where(std::int64_t limit, Predicate&& holds) {
  std::int64_t low = 0;
  while (low < limit) {
    const std::int64_t middle = low + ((limit - low) / 2);
    if (holds(middle)) {
      limit = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

template <class Id>
struct Arc {
  Id from;
  Id to;
};

// Sorts arcs into rows in two steps: into buckets of consecutive rows, and then each bucket while
// it is in the cache. In one step, every arc of a graph without locality would miss it twice.
template <class Id>
class RowSorter {
 public:
  RowSorter(std::size_t rows, std::size_t expected_arcs) : rows_(rows) {
    const std::size_t wanted =
        std::min<std::size_t>(1 + (expected_arcs / kArcsPerBucket), kMostBuckets);
    while (shift_ < kLargestShift && rows >> shift_ >= wanted) ++shift_;
    ends_.assign((rows >> shift_) + 1, 0);
  }

  // Each arc is first counted, and after make_room() entered.
  void count(std::size_t row) { ++ends_[row >> shift_]; }
  void make_room() {
    EdgeId arcs = 0;
    for (EdgeId& end : ends_) arcs += std::exchange(end, arcs);
    heads_.reserve(arcs + kAhead);
    heads_.resize(arcs);
    tails_.resize(arcs + (2 * kAhead));
  }
  void enter(std::size_t row, Id head) {
    const EdgeId place = ends_[row >> shift_]++;
    prefetch_memory(heads_.data() + place + kAhead);
    prefetch_memory(tails_.data() + place + (2 * kAhead));
    heads_[place] = head;
    tails_[place] = static_cast<std::uint16_t>(row & first_bits(shift_));
  }

  Rows finish() {
    Rows rows;
    rows.offsets.assign(rows_ + 1, 0);
    Buffer<Id> unsorted;
    EdgeId begin = 0;
    for (std::size_t bucket = 0; bucket < ends_.size(); begin = ends_[bucket++]) {
      check_interrupt();
      // They serve as counters, then as write positions, and so end up as the rows' ends.
      const Span<EdgeId> places = {
          rows.offsets.data() + 1 + (bucket << shift_),
          rows.offsets.data() + 1 + std::min(rows_, (bucket + 1) << shift_)};
      const Span<const std::uint16_t> tails = {tails_.data() + begin,
                                               tails_.data() + ends_[bucket]};
      for (const std::uint16_t tail : tails) ++places[tail];
      EdgeId next = begin;
      for (EdgeId& place : places) next += std::exchange(place, next);
      unsorted.resize(tails.size());
      std::copy_n(heads_.data() + begin, tails.size(), unsorted.data());
      for (std::size_t i = 0; i < tails.size(); ++i) heads_[places[tails[i]]++] = unsorted[i];
    }
    rows.neighbours = std::move(heads_);
    return rows;
  }

 private:
  static constexpr int kLargestShift = 16;
  static constexpr EdgeId kAhead = 16;

  std::size_t rows_;
  int shift_ = 0;
  std::vector<EdgeId> ends_;
  Buffer<Id> heads_;
  // Counted from their bucket's first row.
  Buffer<std::uint16_t> tails_;
};

template <class Id, class Given>
Rows sort_into_rows(Communicator& comm, Span<const Given> ends, GlobalIds& memory, Pairs meaning,
                    const Distribution& distribution) {
  const GlobalId first = distribution.starts[comm.rank()];
  const GlobalId last = distribution.starts[comm.rank() + 1];
  const auto is_local = [=](GlobalId id) { return id >= first && id < last; };
  const auto for_given_arcs = [&](auto&& visit) {
    for (std::size_t i = 0; i < ends.size(); i += 2) {
      check_interrupt_at(i);
      const Arc<Id> arc = {static_cast<Id>(ends[i]), static_cast<Id>(ends[i + 1])};
      visit(arc.from, arc.to);
      if (meaning == Pairs::kEdges && arc.from != arc.to) visit(arc.to, arc.from);
    }
  };

  RowSorter<Id> sorter(last - first,
                       comm.sum(static_cast<std::int64_t>(ends.size())) / comm.size());
  std::vector<Buffer<Arc<Id>>> outgoing(comm.size());
  for_given_arcs([&](Id from, Id to) {
    if (is_local(from)) {
      sorter.count(from - first);
    } else {
      outgoing[distribution.owner(from)].push_back({from, to});
    }
  });
  Parcels<Arc<Id>> incoming = comm.exchange(std::move(outgoing));
  for (const auto& parcel : incoming) {
    for (const Arc<Id>& arc : parcel.items) sorter.count(arc.from - first);
  }

  sorter.make_room();
  for_given_arcs([&](Id from, Id to) {
    if (is_local(from)) sorter.enter(from - first, to);
  });
  memory = {};
  for (auto& parcel : incoming) {
    for (const Arc<Id>& arc : parcel.items) sorter.enter(arc.from - first, arc.to);
    release(parcel.items);
  }
  return sorter.finish();
}

}  // namespace

Rows balance_rows(Communicator& comm, Rows rows) {
  const std::int64_t own_load = rows.count() + rows.offsets.back();
  const std::vector<std::int64_t> loads = comm.running_totals(own_load);
  const double share = static_cast<double>(loads.back()) / comm.size();
  if (static_cast<double>(comm.max(own_load)) <= share * kToleratedImbalance) return rows;

  // Each rank learns how much it will get, which gives the new bounds without a P x P table.
  struct Amount {
    std::int64_t vertices;
    std::int64_t arcs;
  };
  Parcels<Amount> amounts;
  for (std::int64_t begin = 0, rank = 0; begin < rows.count(); ++rank) {
    const auto is_past = [&](std::int64_t v) {
      return static_cast<double>(loads[comm.rank()] + v + rows.offsets[v]) >=
             share * static_cast<double>(rank + 1);
    };
    const std::int64_t end =
        rank + 1 == comm.size() ? rows.count() : first_where(rows.count(), is_past);
    if (end == begin) continue;
    amounts.push_back(
        {static_cast<int>(rank), {{end - begin, rows.offsets[end] - rows.offsets[begin]}}});
    begin = end;
  }
  Amount due{0, 0};
  for (const Parcel<Amount>& parcel : comm.exchange(std::move(amounts))) {
    due.vertices += parcel.items[0].vertices;
    due.arcs += parcel.items[0].arcs;
  }

  Buffer<EdgeId> degrees = std::move(rows.offsets);
  for (std::size_t v = 0; v + 1 < degrees.size(); ++v) degrees[v] = degrees[v + 1] - degrees[v];
  degrees.pop_back();
  degrees = reslice(comm, std::move(degrees), comm.running_totals(due.vertices));
  rows.offsets.assign(degrees.size() + 1, 0);
  std::partial_sum(degrees.begin(), degrees.end(), rows.offsets.begin() + 1);
  std::visit([&](auto& ids) { ids = reslice(comm, std::move(ids), comm.running_totals(due.arcs)); },
             rows.neighbours);
  return rows;
}

Distribution balance_for_pairs(Communicator& comm, IdSpan ends, GlobalId vertices) {
  struct Sample {
    GlobalId id;
    double arcs;
  };
  Buffer<Sample> mine(kSamplesPerRank, {0, 0});
  std::visit(
      [&](const auto& ids) {
        if (ids.empty()) return;
        Random random(comm.rank());
        const double arcs = static_cast<double>(ids.size()) / static_cast<double>(mine.size());
        for (Sample& sample : mine) sample = {ids[random.next() % ids.size()], arcs};
      },
      ends);

  std::vector<std::pair<GlobalId, double>> arcs_up_to = {{-1, 0}};
  for (const auto& [id, arcs] : comm.all_gather_lists(mine)) arcs_up_to.emplace_back(id, arcs);
  std::sort(arcs_up_to.begin(), arcs_up_to.end());
  for (std::size_t i = 1; i < arcs_up_to.size(); ++i) {
    arcs_up_to[i].second += arcs_up_to[i - 1].second;
  }
  const auto load_below = [&](GlobalId id) {
    const auto next = std::lower_bound(arcs_up_to.begin(), arcs_up_to.end(), std::pair(id, 0.0));
    return static_cast<double>(id) + std::prev(next)->second;
  };

  Distribution distribution{std::vector<GlobalId>(comm.size() + 1, vertices)};
  const double share = load_below(vertices) / comm.size();
  for (int rank = 0; rank < comm.size(); ++rank) {
    distribution.starts[rank] =
        first_where(vertices, [&](GlobalId id) { return load_below(id) >= share * rank; });
  }
  return distribution;
}

Rows rows_from_pairs(Communicator& comm, Ends ends, Pairs meaning,
                     const Distribution& distribution) {
  const auto sort = [&](auto given, const auto& stored) {
    using Id = typename std::decay_t<decltype(stored)>::value_type;
    return sort_into_rows<Id>(comm, given, ends.memory, meaning, distribution);
  };
  return std::visit(sort, ends.ids, ids_for(distribution.total()));
}

}  // namespace disredu
