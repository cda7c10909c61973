#include "io/numbering.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <numeric>

#include "graph/build.hpp"

namespace disredu {
namespace {

using Integers = Buffer<std::int64_t>;

constexpr std::int64_t kAbsent = std::numeric_limits<std::int64_t>::max();
constexpr std::size_t kSamplesPerRank = 64;

void sort_distinct(Integers& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

std::int64_t index_in(const Integers& sorted, std::int64_t value) {
  return std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin();
}

// Replaces each key by its index among the distinct keys, and returns those in order.
Integers index_locally(Integers& keys) {
  if (keys.empty()) return {};
  const auto [min, max] = std::minmax_element(keys.begin(), keys.end());
  const std::int64_t low = *min;
  const std::uint64_t words = ((static_cast<std::uint64_t>(*max) - low) / 64) + 1;
  Integers distinct;
  if (words > keys.size() / 2) {
    distinct = keys;
    sort_distinct(distinct);
    for (std::int64_t& key : keys) key = index_in(distinct, key);
    return distinct;
  }
  // The usual case: keys so close together that a bitmap is smaller than a copy.
  Buffer<std::uint64_t> present(words, 0);
  for (const std::int64_t key : keys) present[(key - low) / 64] |= 1ULL << ((key - low) % 64);
  Integers before(words);
  for (std::size_t word = 0; word < words; ++word) {
    before[word] = static_cast<std::int64_t>(distinct.size());
    for (std::uint64_t bits = present[word]; bits != 0; bits &= bits - 1) {
      distinct.push_back(low + static_cast<std::int64_t>(64 * word) + __builtin_ctzll(bits));
    }
  }
  for (std::int64_t& key : keys) {
    const std::int64_t word = (key - low) / 64;
    key = before[word] + __builtin_popcountll(present[word] & ((1ULL << ((key - low) % 64)) - 1));
  }
  return distinct;
}

// Cuts sorted keys into one run per rank, at bounds that all ranks share.
std::vector<Integers> split_by_sample(Communicator& comm, const Integers& sorted) {
  std::array<std::int64_t, kSamplesPerRank> mine{};
  for (std::size_t i = 0; i < mine.size(); ++i) {
    mine[i] = sorted.empty() ? kAbsent : sorted[i * sorted.size() / mine.size()];
  }
  Integers sample;
  for (const auto& share : comm.all_gather(mine)) {
    if (share[0] != kAbsent) sample.insert(sample.end(), share.begin(), share.end());
  }
  std::sort(sample.begin(), sample.end());
  std::vector<Integers> runs(comm.size());
  auto begin = sorted.begin();
  for (std::size_t rank = 0; begin != sorted.end(); ++rank) {
    const std::size_t bound = (rank + 1) * sample.size() / runs.size();
    const auto end =
        bound < sample.size() ? std::lower_bound(begin, sorted.end(), sample[bound]) : sorted.end();
    runs[rank].assign(begin, end);
    begin = end;
  }
  return runs;
}

void pack(Buffer<char>& parcel, std::string_view name, std::int64_t value) {
  const std::array<std::int64_t, 2> head = {value, static_cast<std::int64_t>(name.size())};
  const std::size_t place = parcel.size();
  parcel.resize(place + sizeof head);
  std::memcpy(parcel.data() + place, head.data(), sizeof head);
  parcel.insert(parcel.end(), name.begin(), name.end());
}

template <class Visit>
void unpack(const Buffer<char>& parcel, Visit&& visit) {
  for (std::size_t place = 0; place < parcel.size();) {
    std::array<std::int64_t, 2> head{};
    std::memcpy(head.data(), parcel.data() + place, sizeof head);
    place += sizeof head;
    visit(std::string_view(parcel.data() + place, head[1]), head[0]);
    place += head[1];
  }
}

// The names of two tables, one after the other.
struct JoinedNames {
  const NameTable& first;
  const NameTable& second;

  [[nodiscard]] std::int64_t size() const { return first.size() + second.size(); }
  std::string_view operator[](std::int64_t i) const {
    return i < first.size() ? first[i] : second[i - first.size()];
  }
};

// Collective. Replaces each name's value by the smallest that any rank has for that name.
void keep_smallest(Communicator& comm, const JoinedNames& names, Integers& values) {
  // The high bits, since the owner's own table uses the low ones.
  const auto owner = [&](std::int64_t i) { return (hash_name(names[i]) >> 40) % comm.size(); };
  std::vector<Buffer<char>> questions(comm.size());
  for (std::int64_t i = 0; i < names.size(); ++i) pack(questions[owner(i)], names[i], values[i]);

  NameTable directory;
  Integers smallest;
  Parcels<std::int64_t> answers;
  for (const Parcel<char>& parcel : comm.exchange(std::move(questions))) {
    answers.push_back({parcel.rank, {}});
    unpack(parcel.items, [&](std::string_view name, std::int64_t value) {
      const std::int64_t entry = directory.add(name);
      smallest.resize(directory.size(), kAbsent);
      smallest[entry] = std::min(smallest[entry], value);
      answers.back().items.push_back(entry);
    });
  }
  for (Parcel<std::int64_t>& parcel : answers) {
    for (std::int64_t& entry : parcel.items) entry = smallest[entry];
  }
  answers = comm.exchange(std::move(answers));
  std::vector<const std::int64_t*> next(comm.size());
  for (const Parcel<std::int64_t>& parcel : answers) next[parcel.rank] = parcel.items.data();
  for (std::int64_t i = 0; i < names.size(); ++i) values[i] = *next[owner(i)]++;
}

// Collective. Sorts the parcels' names by their values, which are this rank's ids.
Keys collect_labels(Communicator& comm, std::vector<Buffer<char>> outgoing,
                    const Distribution& distribution) {
  const GlobalId first = distribution.starts[comm.rank()];
  std::vector<std::string_view> ordered(distribution.starts[comm.rank() + 1] - first);
  const Parcels<char> incoming = comm.exchange(std::move(outgoing));
  for (const Parcel<char>& parcel : incoming) {
    unpack(parcel.items, [&](std::string_view name, GlobalId id) { ordered[id - first] = name; });
  }
  Keys labels;
  for (const std::string_view name : ordered) {
    labels.codes.push_back(Keys::kFirstName + labels.names.add(name));
  }
  return labels;
}

Numbering number_names(Communicator& comm, Keys keys, Keys more) {
  keys.spell_out();
  more.spell_out();
  const JoinedNames names{keys.names, more.names};
  const std::vector<std::int64_t> starts = comm.running_totals(keys.names.size());
  const std::int64_t more_start =
      starts.back() + comm.running_totals(more.names.size())[comm.rank()];
  Integers positions(names.size());
  std::iota(positions.begin(), positions.begin() + keys.names.size(), starts[comm.rank()]);
  std::iota(positions.begin() + keys.names.size(), positions.end(), more_start);
  Integers earliest = positions;
  keep_smallest(comm, names, earliest);
  const Numbering by_name = number_integers(comm, earliest);

  const Distribution distribution = spread_evenly(by_name.vertices, comm.size());
  std::vector<Buffer<char>> outgoing(comm.size());
  for (std::int64_t i = 0; i < names.size(); ++i) {
    const GlobalId id = by_name.ids[i];
    if (earliest[i] == positions[i]) pack(outgoing[distribution.owner(id)], names[i], id);
  }
  Numbering numbering{by_name.vertices, std::move(keys.codes),
                      collect_labels(comm, std::move(outgoing), distribution)};
  for (const std::int64_t code : more.codes) numbering.ids.push_back(code + keys.names.size());
  for (GlobalId& id : numbering.ids) id = by_name.ids[id - Keys::kFirstName];
  return numbering;
}

}  // namespace

Numbering number_integers(Communicator& comm, Integers keys) {
  Parcels<std::int64_t> asked = comm.exchange(split_by_sample(comm, index_locally(keys)));
  Integers owned;
  for (const auto& parcel : asked) {
    owned.insert(owned.end(), parcel.items.begin(), parcel.items.end());
  }
  Numbering numbering;
  numbering.labels.codes = index_locally(owned);
  const auto starts = comm.running_totals(static_cast<std::int64_t>(numbering.labels.codes.size()));
  numbering.vertices = starts.back();
  auto index = owned.begin();
  for (auto& parcel : asked) {
    for (std::int64_t& item : parcel.items) item = starts[comm.rank()] + *index++;
  }

  Integers ids;
  for (const auto& parcel : comm.exchange(std::move(asked))) {
    ids.insert(ids.end(), parcel.items.begin(), parcel.items.end());
  }
  for (std::int64_t& key : keys) key = ids[key];
  numbering.ids = std::move(keys);
  return numbering;
}

Numbering number_keys(Communicator& comm, Keys keys, Keys more) {
  if (comm.any(keys.names.size() + more.names.size() > 0)) {
    return number_names(comm, std::move(keys), std::move(more));
  }
  keys.codes.insert(keys.codes.end(), more.codes.begin(), more.codes.end());
  return number_integers(comm, std::move(keys.codes));
}

Buffer<GlobalId> find_keys(Communicator& comm, Keys labels, Keys wanted) {
  labels.spell_out();
  wanted.spell_out();
  const auto count = static_cast<std::int64_t>(labels.codes.size());
  const std::int64_t first = comm.running_totals(count)[comm.rank()];
  const JoinedNames names{labels.names, wanted.names};
  Integers positions(names.size(), kAbsent);
  for (std::int64_t i = count - 1; i >= 0; --i) {
    positions[labels.codes[i] - Keys::kFirstName] = first + i;
  }
  keep_smallest(comm, names, positions);
  for (std::int64_t& code : wanted.codes) {
    const std::int64_t position = positions[code - Keys::kFirstName + labels.names.size()];
    code = position == kAbsent ? -1 : position;
  }
  return std::move(wanted.codes);
}

}  // namespace disredu
