#include "items/all_pairs.hpp"

#include <atomic>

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
        ends_(how.threads) {}

  Ends list() {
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
    for (std::size_t i = 1; i < ends_.size(); ++i) {
      ends_[0].insert(ends_[0].end(), ends_[i].begin(), ends_[i].end());
      release(ends_[i]);
    }
    return std::move(ends_[0]);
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
      Buffer<Screen::Match> matches;
      work += screen_.find(conflicts_.items(), items, {order.data() + begin, order.data() + end},
                           first, matches);
      // Moved here, since the threads' lists share a cache line.
      Ends ends = std::move(ends_[thread]);
      for (const auto& [question, position] : matches) {
        if (position < visitors[begin + question].first) continue;
        ends.push_back(visitors[begin + question].name);
        ends.push_back(names_[position]);
      }
      ends_[thread] = std::move(ends);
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

}  // namespace

Csr list_all_pairs(Communicator& comm, const Conflicts& conflicts, const Buffer<GlobalId>& names,
                   const Distribution& distribution, const Comparing& how) {
  GlobalIds pairs = ids_for(distribution.total());
  std::visit(
      [&](auto& ends) {
        ends = AllPairs<std::decay_t<decltype(ends)>>(comm, conflicts, names, how).list();
        add_groups(comm, conflicts, names, ends);
      },
      pairs);
  return build_from_pairs(comm, std::move(pairs), Pairs::kEdges, distribution).csr;
}

}  // namespace disredu
