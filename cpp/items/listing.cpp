#include "items/listing.hpp"

#include <numeric>
#include <unordered_map>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "items/tuning.hpp"

namespace disredu {
namespace {

double arcs_by_sample(Communicator& comm, const Conflicts& conflicts, const Mask& among,
                      const Buffer<LocalId>& members, double share) {
  Random random(comm.rank());
  Buffer<LocalId> sample;
  for (const LocalId v : members) {
    if (random.unit() < share) sample.push_back(v);
  }
  std::int64_t arcs = 0;
  conflicts.meet(comm, span_of(sample), among, [&](bool /*is_among*/, Span<const LocalId> rivals) {
    for (const LocalId u : rivals) arcs += among[u];
  });
  const Tally total = comm.reduce({{arcs, static_cast<std::int64_t>(sample.size()),
                                    static_cast<std::int64_t>(members.size())}});
  return static_cast<double>(total.sum[0]) * static_cast<double>(total.sum[2]) /
         static_cast<double>(std::max<std::int64_t>(total.sum[1], 1));
}

// Row i is that of own item order[i], and each item appears in the rows under its name.
Csr list_rows(Communicator& comm, const Conflicts& conflicts, const Buffer<GlobalId>& names,
              const Buffer<LocalId>& order) {
  const Buffer<LocalId> all = all_below(conflicts.size());
  Lists<LocalId> visits;
  Buffer<GlobalId> visitors;
  conflicts.meet_abroad(comm, span_of(all), names, [&](GlobalId name, Span<const LocalId> rivals) {
    visitors.push_back(name);
    visits.push(rivals);
  });
  const Lists<LocalId> abroad = grouped<LocalId>(all.size(), [&](auto add) {
    for (LocalId i = 0; i < visitors.size(); ++i) {
      for (const LocalId v : visits[i]) add(v, i);
    }
  });
  visits = {};

  Csr rows;
  rows.distribution.starts = comm.running_totals(conflicts.size());
  rows.neighbours = ids_for(rows.distribution.total());
  rows.weights.assign(all.size(), 1);
  Rivals rivals(comm, conflicts.index());
  const auto fill = [&](auto& ends) {
    for (const LocalId v : order) {
      const Span<const LocalId> found = rivals.of(v);
      ends.resize(ends.size() + found.size() + abroad[v].size());
      auto* next = ends.data() + rows.offsets.back();
      for (const LocalId u : found) *next++ = names[u];
      for (const LocalId i : abroad[v]) *next++ = visitors[i];
      rows.offsets.push_back(static_cast<EdgeId>(ends.size()));
      if (rows.arcs() > kMaxArcsPerRank)
        throw InputError("a rank would hold more than 3 * 2^30 adjacency entries; use more ranks");
    }
  };
  std::visit(fill, rows.neighbours);
  return rows;
}

// Fetches each given item's row from the rank that owns the item.
Csr to_given_ranks(Communicator& comm, const Conflicts& conflicts, const Csr& own) {
  const Buffer<GlobalId> places = conflicts.to_given(comm, own_ids(comm, conflicts));
  Lists<GlobalId> lists = ask_for_lists(
      comm, places, [&](GlobalId id) { return own.distribution.owner(id); },
      [&](GlobalId id, Buffer<GlobalId>& into) {
        const EdgeId* range = &own.offsets[id - own.distribution.starts[comm.rank()]];
        std::visit(
            [&](const auto& ends) {
              into.insert(into.end(), ends.begin() + range[0], ends.begin() + range[1]);
            },
            own.neighbours);
      });
  Csr rows = {conflicts.given(), std::move(lists.offsets), ids_for(own.distribution.total()),
              Buffer<Weight>(places.size(), 1)};
  std::visit([&](auto& ends) { ends.assign(lists.items.begin(), lists.items.end()); },
             rows.neighbours);
  return rows;
}

bool are_screened(Communicator& comm, const Conflicts& conflicts) {
  return !comm.any(conflicts.index().screen() == nullptr);
}

}  // namespace

double estimate_arcs(Communicator& comm, const Conflicts& conflicts, const Mask& among) {
  const Buffer<LocalId> members = those_in(among);
  const std::int64_t count = comm.sum(static_cast<std::int64_t>(members.size()));
  const double share = tuning::samples::kFirstSample / static_cast<double>(count + 1);
  const double rough = arcs_by_sample(comm, conflicts, among, members, share);
  const double part =
      are_screened(comm, conflicts) ? tuning::samples::kScreenedPart : tuning::samples::kSecondPart;
  if (rough > tuning::samples::kFarAbove * few_arcs(count) || share * part > 1) return rough;
  return arcs_by_sample(comm, conflicts, among, members, 1 / part);
}

double listable_arcs(Communicator& comm, const Conflicts& conflicts) {
  // An arc takes no more memory than four bytes of traits do.
  const Traits& traits = conflicts.items().traits;
  const auto words = static_cast<double>(comm.sum(traits.exist() ? traits.offsets.back() / 4 : 0));
  return few_arcs(conflicts.given().total()) + (listing_scale * words);
}

bool have_many_copies(Communicator& comm, const Conflicts& conflicts) {
  const Items& items = conflicts.items();
  if (!items.traits.exist()) return false;
  // A few thousand items show any crowd that matters, and a hash is exact enough.
  const std::size_t stride = 1 + (items.size() / tuning::samples::kCopiesSample);
  std::unordered_map<std::uint64_t, std::int64_t> counts;
  std::int64_t pairs = 0;
  std::int64_t distinct = 0;
  for (std::size_t i = 0; i < items.size(); i += stride) {
    const Span<const char> row = items.traits.of<char>(i);
    const std::size_t hash = std::hash<std::string_view>()({row.begin(), row.size()});
    // Copies in groups may not stand in for each other.
    const std::int64_t before =
        items.elements[i].empty() ? counts[mix(hash, items.traits.labels[i])]++ : 0;
    pairs += before * static_cast<std::int64_t>(stride * stride);
    distinct += before == 0 ? static_cast<std::int64_t>(stride) : 0;
  }
  const Tally total = comm.reduce({{pairs, distinct}});
  const double others = std::pow(static_cast<double>(total.sum[1]), 2) / 2;
  return static_cast<double>(total.sum[0]) * comm.size() >
         (listing_scale * tuning::screens::kFewCopyPairs) +
             (others / tuning::screens::kPairsPerCopyPair);
}

std::int64_t count_arcs(Communicator& comm, const Conflicts& conflicts) {
  std::int64_t arcs = 0;
  conflicts.meet(comm, span_of(all_below(conflicts.size())), Mask(conflicts.size(), 0),
                 [&](bool /*unused*/, Span<const LocalId> rivals) {
                   arcs += static_cast<std::int64_t>(rivals.size());
                 });
  return comm.sum(arcs);
}

Buffer<GlobalId> own_ids(Communicator& comm, const Conflicts& conflicts) {
  Buffer<GlobalId> ids(conflicts.size());
  std::iota(ids.begin(), ids.end(), comm.running_totals(conflicts.size())[comm.rank()]);
  return ids;
}

Csr list_own_rows(Communicator& comm, const Conflicts& conflicts) {
  const Buffer<GlobalId> ids = own_ids(comm, conflicts);
  if (are_screened(comm, conflicts))
    return list_all_pairs(comm, conflicts, ids, {comm.running_totals(conflicts.size())}, {});
  return list_rows(comm, conflicts, ids, all_below(conflicts.size()));
}

Csr list_given_rows(Communicator& comm, const Conflicts& conflicts, const Comparing& how) {
  if (are_screened(comm, conflicts))
    return list_all_pairs(comm, conflicts, conflicts.given_ids(comm), conflicts.given(), how);
  const bool has_moved = comm.size() > 1 && conflicts.items().shape.has_place();
  const Buffer<LocalId> all = all_below(conflicts.size());
  Csr rows = list_rows(comm, conflicts, conflicts.given_ids(comm),
                       has_moved ? all : conflicts.to_given(comm, all));
  if (has_moved) rows = to_given_ranks(comm, conflicts, rows);
  const auto sort = [&](auto& ends) {
    for (LocalId v = 0; v < rows.vertices(); ++v) {
      check_interrupt_at(std::uint64_t{v} * 64);
      std::sort(ends.begin() + rows.offsets[v], ends.begin() + rows.offsets[v + 1]);
    }
  };
  std::visit(sort, rows.neighbours);
  return rows;
}

Lists<GlobalId> list_holders(Communicator& comm, const Conflicts& conflicts,
                             const Buffer<GlobalId>& names, Span<const LocalId> elements) {
  using Holding = std::array<GlobalId, 2>;
  std::vector<Buffer<Holding>> outgoing(comm.size());
  for (const LocalId element : elements) {
    const int first = conflicts.first_holder(comm, element);
    for (const LocalId v : conflicts.index().holders(element))
      outgoing[first].push_back({conflicts.items().element_ids[element], names[v]});
  }
  Buffer<Holding> arrived = join(comm.exchange(std::move(outgoing)));
  if (comm.size() > 1) std::sort(arrived.begin(), arrived.end());
  Lists<GlobalId> holders;
  for (std::size_t i = 0; i < arrived.size(); ++i) {
    holders.items.push_back(arrived[i][1]);
    if (i + 1 == arrived.size() || arrived[i + 1][0] != arrived[i][0]) holders.end_list();
  }
  return holders;
}

}  // namespace disredu
