#include "items/all_pairs.hpp"

#include <atomic>
#include <mutex>

#include "base/errors.hpp"
#include "graph/build.hpp"
#include "items/listing.hpp"
#include "items/sharing.hpp"

namespace disredu {
namespace {

struct Visitor {
  GlobalId name;
  // It is compared with the positions from this one on.
  GlobalId first;
};

template <class Ends>
class AllPairs {
 public:
  AllPairs(Communicator& comm, const Conflicts& conflicts, const Buffer<GlobalId>& names,
           const Comparing& how)
      : comm_(comm),
        conflicts_(conflicts),
        screen_(*conflicts.index().screen()),
        names_(select(names, span_of(screen_.order()))),
        sizes_(comm.all_gather(GlobalId{conflicts.size()})),
        how_(how),
        matches_(how.threads) {}

  // In many lists, none of which had to grow.
  std::vector<Ends> list() {
    const double all = static_cast<double>(conflicts_.given().total()) * conflicts_.size() / 2;
    const InterruptScope reporting(
        [&] {
          if (how_.progress)
            how_.progress(std::min(1.0, static_cast<double>(compared_) / (all + 1)));
        },
        std::chrono::milliseconds(250));
    Buffer<Visitor> own(names_.size());
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = {names_[i], static_cast<GlobalId>(i) + 1};
    compare(conflicts_.items(), screen_.order(), own);
    const std::size_t parts = parts_for(comm_, own.size());
    for (int step = 1; 2 * step <= comm_.size(); ++step) {
      for (std::size_t part = 0; part < parts; ++part) pass_on(step, part, parts);
    }
    return std::move(ends_);
  }

 private:
  // Opposite ranks send to each other. Each then takes the pairs on one side of their diagonal.
  void pass_on(int step, std::size_t part, std::size_t parts) {
    const int target = (comm_.rank() + step) % comm_.size();
    std::vector<Buffer<LocalId>> lists(comm_.size());
    Buffer<Visitor> visitors(names_.size());
    for (std::size_t i = part; i < names_.size(); i += parts) {
      const GlobalId diagonal = static_cast<GlobalId>(i) * sizes_[target] / conflicts_.size();
      lists[target].push_back(screen_.order()[i]);
      visitors[screen_.order()[i]] = {names_[i], 2 * step == comm_.size() ? diagonal : 0};
    }
    const Route route(comm_, std::move(lists));
    visitors = route.forward(comm_, visitors);
    compare(route.forward(comm_, conflicts_.items()), all_below(visitors.size()), visitors);
  }

  // Item order[i] is visitors[i].
  void compare(const Items& items, const Buffer<LocalId>& order, const Buffer<Visitor>& visitors) {
    std::atomic<std::int64_t> work = 0;
    const auto compare_some = [&](std::size_t begin, std::size_t end, int thread) {
      const GlobalId first = visitors[begin].first;
      // Moved here, since the threads' buffers share a cache line.
      Buffer<Screen::Match> matches = std::move(matches_[thread]);
      matches.clear();
      work += screen_.find(conflicts_.items(), items, {order.data() + begin, order.data() + end},
                           first, matches);
      Ends ends(2 * matches.size());
      std::size_t size = 0;
      for (const auto& [question, position] : matches) {
        ends[size] = visitors[begin + question].name;
        ends[size + 1] = names_[position];
        size += position < visitors[begin + question].first ? 0 : 2;
      }
      ends.resize(size);
      matches_[thread] = std::move(matches);
      const std::scoped_lock locked(lock_);
      ends_.push_back(std::move(ends));
      compared_ += (end - begin) * (names_.size() - first);
    };
    share_out(how_.threads, order.size(), tuning::screens::kQuestionsAtOnce, compare_some);
    comm_.count_work(work);
  }

  Communicator& comm_;
  const Conflicts& conflicts_;
  const Screen& screen_;
  // In the screen's order.
  Buffer<GlobalId> names_;
  std::vector<GlobalId> sizes_;
  const Comparing& how_;
  std::vector<Buffer<Screen::Match>> matches_;
  std::mutex lock_;
  std::vector<Ends> ends_;
  std::atomic<std::uint64_t> compared_ = 0;
};

template <class Ends>
void add_groups(Communicator& comm, const Conflicts& conflicts, const Buffer<GlobalId>& names,
                Ends& ends) {
  const Buffer<LocalId> all = all_below(conflicts.items().element_ids.size());
  const Lists<GlobalId> groups = list_holders(comm, conflicts, names, span_of(all));
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const Span<const GlobalId> members = groups[group];
    for (std::size_t a = 0; a < members.size(); ++a) {
      check_interrupt_at(group + 1, a);
      for (std::size_t b = 0; b < a; ++b) {
        ends.push_back(members[a]);
        ends.push_back(members[b]);
      }
    }
  }
}

// The rows of distinct pairs on one rank, sorted with no comparison. Each row first gets its higher
// neighbours in any order. Going through those by rising row sorts the lower ones, and back again.
template <class Ends>
Csr sorted_rows(std::vector<Ends> lists, LocalId vertices) {
  const auto for_each_pair = [&](auto visit) {
    for (const Ends& ends : lists) {
      check_interrupt();
      for (std::size_t i = 0; i < ends.size(); i += 2)
        visit(std::min(ends[i], ends[i + 1]), std::max(ends[i], ends[i + 1]));
    }
  };
  Buffer<EdgeId> offsets(vertices + 1, 0);
  for_each_pair([&](auto low, auto high) { ++offsets[low + 1], ++offsets[high + 1]; });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  if (offsets.back() > kMaxArcsPerRank)
    throw InputError("a rank would hold more than 3 * 2^30 adjacency entries; use more ranks");
  Ends all(offsets.back());
  Buffer<EdgeId> middles(offsets.begin() + 1, offsets.end());
  for_each_pair([&](auto low, auto high) { all[--middles[low]] = high; });
  release(lists);
  Buffer<EdgeId> next = offsets;
  const auto mirror = [&](const EdgeId* begins, const EdgeId* ends) {
    for (LocalId v = 0; v < vertices; ++v) {
      check_interrupt_at(v, ends[v] - begins[v]);
      for (EdgeId i = begins[v], end = ends[v]; i < end; ++i) all[next[all[i]]++] = v;
    }
  };
  mirror(middles.data(), offsets.data() + 1);
  mirror(offsets.data(), middles.data());
  return {{{0, vertices}}, std::move(offsets), std::move(all), Buffer<Weight>(vertices, 1)};
}

}  // namespace

Csr list_all_pairs(Communicator& comm, const Conflicts& conflicts, const Buffer<GlobalId>& names,
                   const Distribution& distribution, const Comparing& how) {
  const auto list = [&](auto ends) {
    auto lists = AllPairs<decltype(ends)>(comm, conflicts, names, how).list();
    if (comm.size() == 1 && conflicts.items().element_ids.empty())
      return sorted_rows(std::move(lists), conflicts.size());
    add_groups(comm, conflicts, names, ends);
    std::size_t size = ends.size();
    for (const auto& some : lists) size += some.size();
    for (ends.reserve(size); !lists.empty(); lists.pop_back()) {
      ends.resize(ends.size() + lists.back().size());
      std::copy_backward(lists.back().begin(), lists.back().end(), ends.end());
    }
    return build_from_pairs(comm, std::move(ends), Pairs::kEdges, distribution).csr;
  };
  return std::visit(list, ids_for(distribution.total()));
}

}  // namespace disredu
