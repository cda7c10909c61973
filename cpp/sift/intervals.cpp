#include "sift/intervals.hpp"

#include "base/interrupt.hpp"

namespace disredu {
namespace {

constexpr double kSamplePerRank = 64;

struct Interval {
  // A point has the same value twice.
  std::array<double, 2> ends;
  Weight weight;
  // Among those that have arrived on its rank.
  LocalId position;
};

Route to_sorted_ranks(Communicator& comm, const Buffer<Interval>& intervals,
                      const Buffer<LocalId>& members) {
  Buffer<double> sample = sample_on_all<double>(
      comm, members.size(), kSamplePerRank * comm.size(), 0,
      [&](std::size_t i, Buffer<double>& into) { into.push_back(intervals[members[i]].ends[1]); });
  std::sort(sample.begin(), sample.end());
  std::vector<Buffer<LocalId>> lists(comm.size());
  for (const LocalId v : members) {
    const std::size_t below =
        comm.size() == 1
            ? 0
            : std::lower_bound(sample.begin(), sample.end(), intervals[v].ends[1]) - sample.begin();
    lists[below * comm.size() / (sample.size() + 1)].push_back(v);
  }
  return {comm, std::move(lists)};
}

// All ranks' intervals in the order of their right ends.
class Line {
 public:
  Line(Communicator& comm, const Shape& shape, Buffer<Interval> own)
      : comm_(comm),
        shape_(shape),
        own_(std::move(own)),
        shares_{comm.running_totals(static_cast<std::int64_t>(own_.size()))},
        first_(shares_.starts[comm.rank()]),
        best_(own_.size() + 1, 0) {
    for (LocalId i = 0; i < own_.size(); ++i) own_[i].position = i;
    std::sort(own_.begin(), own_.end(),
              [](const Interval& a, const Interval& b) { return a.ends[1] < b.ends[1]; });
    count_those_before();
    for (int turn = 0; turn < comm.size(); ++turn) advance(turn == comm.rank());
  }

  // By position.
  Mask chosen() {
    Mask chosen(own_.size(), 0);
    for (GlobalId left = shares_.total(); left > 0;) {
      const bool is_own_turn = shares_.owner(left - 1) == comm_.rank();
      while (is_own_turn && left > first_) {
        const GlobalId i = left - 1 - first_;
        chosen[own_[i].position] = best_[i + 1] > best_[i] ? 1 : 0;
        left = best_[i + 1] > best_[i] ? before_[i] : left - 1;
      }
      left = comm_.max(is_own_turn ? left : 0);
    }
    return chosen;
  }

 private:
  [[nodiscard]] bool is_before(const Interval& other, const Interval& v) const {
    return other.ends[1] <= v.ends[0] && !shape_.meet(other.ends.data(), v.ends.data());
  }

  void count_those_before() {
    struct Head {
      Interval interval;
      int rank;
    };
    const Buffer<Head> heads =
        comm_.join_on_all(own_.empty() ? Buffer<Head>() : Buffer<Head>{{own_[0], comm_.rank()}});
    const auto owner_of = [&](const Interval& v) {
      const auto is_left = [&](const Head& head) { return is_before(head.interval, v); };
      return (std::partition_point(heads.begin() + 1, heads.end(), is_left) - 1)->rank;
    };
    std::uint64_t step = 0;
    before_ = ask(comm_, own_, owner_of, [&](const Interval& v) {
      check_interrupt_at(++step);
      const auto is_left = [&](const Interval& other) { return is_before(other, v); };
      return first_ + (std::partition_point(own_.begin(), own_.end(), is_left) - own_.begin());
    });
  }

  void advance(bool is_own_turn) {
    Buffer<GlobalId> earlier;
    if (is_own_turn && first_ > 0) {
      earlier.push_back(first_);
      std::copy_if(before_.begin(), before_.end(), std::back_inserter(earlier),
                   [&](GlobalId count) { return count > 0 && count < first_; });
    }
    const Buffer<Weight> answers = ask(
        comm_, earlier, [&](GlobalId count) { return shares_.owner(count - 1); },
        [&](GlobalId count) { return best_[count - first_]; });
    if (!is_own_turn) return;
    const Weight* next = answers.data();
    if (first_ > 0) best_[0] = *next++;
    for (std::size_t i = 0; i < own_.size(); ++i) {
      const GlobalId count = before_[i];
      const Weight rest = count >= first_ ? best_[count - first_] : count > 0 ? *next++ : 0;
      best_[i + 1] = std::max(best_[i], rest + own_[i].weight);
    }
  }

  Communicator& comm_;
  const Shape shape_;
  Buffer<Interval> own_;
  Distribution shares_;
  GlobalId first_;
  // How many of all lie wholly to the left of each.
  Buffer<GlobalId> before_;
  // Entry i is the optimum of the first first_ + i.
  Buffer<Weight> best_;
};

}  // namespace

bool are_intervals(Communicator& comm, const Conflicts& conflicts) {
  const Items& items = conflicts.items();
  return items.shape.dimension == 1 && !comm.any(!items.element_ids.empty());
}

Mask best_intervals(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights) {
  const Shape& shape = conflicts.items().shape;
  Mask chosen(conflicts.size(), 0);
  Buffer<Interval> intervals(conflicts.size());
  Buffer<LocalId> members;
  for (LocalId v = 0; v < conflicts.size(); ++v) {
    const double* place = conflicts.items().place(v);
    intervals[v] = {{place[0], place[shape.upper()]}, weights[v], 0};
    if (weights[v] <= 0) continue;
    // An interval of no length conflicts with nothing.
    shape.meet(place, place) ? members.push_back(v) : void(chosen[v] = 1);
  }
  const Route route = to_sorted_ranks(comm, intervals, members);
  route.back(comm, Line(comm, shape, route.forward(comm, intervals)).chosen(),
             [&](LocalId v, std::uint8_t is_in) { chosen[v] = is_in; });
  return chosen;
}

}  // namespace disredu
