#include "items/route.hpp"

#include <numeric>

namespace disredu {

Route::Route(Communicator& comm, std::vector<Buffer<LocalId>> lists) {
  Parcels<std::int64_t> counts;
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (lists[rank].empty()) continue;
    counts.push_back({rank, {static_cast<std::int64_t>(lists[rank].size())}});
    departures_.push_back({rank, std::move(lists[rank])});
  }
  arrivals_ = comm.exchange(std::move(counts));
}

Items Route::forward(Communicator& comm, const Items& items) const {
  Items arrived = {items.shape, {}, {}, {}};
  arrived.coordinates = send<double>(comm, [&](LocalId v, Buffer<double>& words) {
    words.insert(words.end(), items.place(v), items.place(v + 1));
  });
  const Buffer<LocalId> sizes = send<LocalId>(comm, [&](LocalId v, Buffer<LocalId>& words) {
    words.push_back(static_cast<LocalId>(items.elements[v].size()));
  });
  const Buffer<GlobalId> ids = send<GlobalId>(comm, [&](LocalId v, Buffer<GlobalId>& words) {
    for (const LocalId element : items.elements[v]) words.push_back(items.element_ids[element]);
  });
  Buffer<std::int64_t> offsets(sizes.size() + 1, 0);
  std::inclusive_scan(sizes.begin(), sizes.end(), offsets.begin() + 1, std::plus(), offsets[0]);
  arrived.set_elements(span_of(offsets), span_of(ids));
  if (const Traits& traits = items.traits; traits.exist()) {
    const auto lengths = send<std::int64_t>(comm, [&](LocalId v, Buffer<std::int64_t>& words) {
      words.push_back(traits.offsets[v + 1] - traits.offsets[v]);
    });
    std::inclusive_scan(lengths.begin(), lengths.end(), offsets.begin() + 1);
    arrived.traits = {
        traits.kind, traits.threshold, std::move(offsets), forward(comm, traits.labels), {}};
    arrived.traits.bytes = send<std::byte>(comm, [&](LocalId v, Buffer<std::byte>& bytes) {
      const Span<const std::byte> row = traits.of<std::byte>(v);
      bytes.resize(bytes.size() + row.size());
      std::copy_backward(row.begin(), row.end(), bytes.data() + bytes.size());
    });
  }
  return arrived;
}

}  // namespace disredu
