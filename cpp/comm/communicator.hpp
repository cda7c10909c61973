#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "comm/parcel.hpp"
#include "comm/relay.hpp"
#include "comm/transport.hpp"

namespace disredu {

// What one rank has sent, and the adjacency entries that it has read to build and move graphs.
struct Traffic {
  std::int64_t rounds = 0;
  std::int64_t messages = 0;
  std::int64_t bytes = 0;
  std::int64_t work = 0;
};

// Collective steps and message streams over a Transport. Code that uses it runs inside guarded().
class Communicator {
 public:
  static constexpr std::size_t kDefaultChunkBytes = std::size_t{1} << 26;

  // Transfers longer than `chunk_bytes` are split, since MPI counts are 32-bit.
  explicit Communicator(Transport& transport, std::size_t chunk_bytes = kDefaultChunkBytes)
      : transport_(transport),
        rank_(transport.rank()),
        size_(transport.size()),
        chunk_bytes_(chunk_bytes),
        places_(size_, 0) {}

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const Traffic& traffic() const { return traffic_; }
  void count_work(std::int64_t entries) { traffic_.work += entries; }

  // Collective. Runs `body`; if it throws on any rank, every rank throws the error of the lowest
  // such rank, and no message is left in flight.
  template <class Body>
  auto guarded(Body&& body) {
    std::exception_ptr error;
    try {
      if constexpr (std::is_void_v<decltype(body())>) {
        body();
        reduce({});
        return;
      } else {
        auto result = body();
        reduce({});
        return result;
      }
    } catch (...) {
      error = std::current_exception();
    }
    fail(error);
  }

  // Makes the communicator usable again, once guarded() has thrown on every rank.
  void recover() {
    failure_is_agreed_ = false;
    phase_ = 0;
  }

  // Collective, each one reduction.
  Tally reduce(const Tally& share);
  std::int64_t sum(std::int64_t share) { return reduce({{share}}).sum[0]; }
  std::int64_t max(std::int64_t share) { return reduce({{}, {share}}).max[0]; }
  bool any(bool share) { return sum(share ? 1 : 0) > 0; }

  // Collective. One value from each rank, in rank order.
  template <class T>
  std::vector<T> all_gather(const T& mine) {
    const Buffer<T> all = all_gather_lists(Buffer<T>{mine});
    return {all.begin(), all.end()};
  }

  // The same with several values, equally many from each rank.
  template <class T>
  Buffer<T> all_gather_lists(const Buffer<T>& mine) {
    static_assert(std::is_trivially_copyable_v<T>);
    Buffer<T> all(size_ * mine.size());
    reduce({});
    transport_.all_gather(mine.data(), mine.size() * sizeof(T), all.data());
    return all;
  }

  // Collective. The size() + 1 running totals of the ranks' counts.
  std::vector<std::int64_t> running_totals(std::int64_t count);

  // Collective irregular all-to-all, at most one parcel per target. Returns the non-empty parcels
  // for this rank, ordered by sender. Its cost follows the number of parcels, not of ranks.
  // `tally`, if given, is reduced on the way.
  template <class T>
  Parcels<T> exchange(Parcels<T> outgoing, Tally* tally = nullptr);

  // The same for items that the caller keeps, and that go to other ranks.
  template <class T>
  Parcels<T> exchange_views(const std::vector<RawParcel>& outgoing) {
    return exchange_adding_to<T>({}, outgoing, nullptr);
  }

  // The same, with outgoing[r] going to rank r.
  template <class T>
  Parcels<T> exchange(std::vector<Buffer<T>> outgoing) {
    Parcels<T> parcels;
    for (int target = 0; target < static_cast<int>(outgoing.size()); ++target) {
      if (!outgoing[target].empty()) parcels.push_back({target, std::move(outgoing[target])});
    }
    return exchange(std::move(parcels));
  }

  // Collective. All ranks' items in rank order, on every rank. They spread from rank 0 along a
  // tree, so that no rank sends more than a few copies.
  template <class T>
  Buffer<T> join_on_all(Buffer<T> items) {
    constexpr int kFanOut = 4;
    items = join(exchange(Parcels<T>{{0, std::move(items)}}));
    for (std::int64_t reached = 1; reached < size_; reached *= kFanOut) {
      std::vector<RawParcel> copies;
      const std::int64_t end =
          rank_ < reached ? std::min<std::int64_t>(size_, reached * kFanOut) : 0;
      for (std::int64_t target = rank_ + reached; target < end; target += reached) {
        copies.push_back({static_cast<int>(target), items.data(), items.size() * sizeof(T)});
      }
      exchange_bytes(copies, sizeof(T),
                     [&](int /*source*/, std::size_t bytes) { return grow(items, bytes); }, {});
    }
    return items;
  }

  // An exchange between different ranks, where each knows what will arrive: the items from rank r
  // are written from places[r] on.
  template <class T>
  void exchange_into(const std::vector<RawParcel>& outgoing, std::vector<T*> places) {
    const Receiver room_for = [&places](int source, std::size_t bytes) -> void* {
      return std::exchange(places[source], places[source] + (bytes / sizeof(T)));
    };
    exchange_bytes(outgoing, sizeof(T), room_for, {});
  }
  template <class T>
  void exchange_into(const Parcels<T>& outgoing, std::vector<T*> places) {
    exchange_into(for_other_ranks(outgoing), std::move(places));
  }

  // The parts of an asynchronous phase; see run_async(). None of them blocks.
  void post(int target, Words words);
  bool poll(Parcel<std::uint32_t>& arrived);
  void start_tally(const Tally& share);
  std::optional<Tally> test_tally();
  [[nodiscard]] bool tally_is_open() const { return tally_is_open_; }
  void idle() { transport_.idle(); }
  // Requires that every rank has received all that was posted to it.
  void end_phase();

 private:
  // Returns room for that many more bytes from a sender.
  using Receiver = std::function<void*(int source, std::size_t bytes)>;

  // Returns the new room.
  template <class T>
  static void* grow(Buffer<T>& items, std::size_t bytes) {
    const std::size_t old_size = items.size();
    items.resize(old_size + (bytes / sizeof(T)));
    return items.data() + old_size;
  }
  template <class T>
  [[nodiscard]] std::vector<RawParcel> for_other_ranks(const Parcels<T>& parcels) const {
    std::vector<RawParcel> raw;
    for (const auto& [rank, items] : parcels) {
      if (rank != rank_) raw.push_back({rank, items.data(), items.size() * sizeof(T)});
    }
    return raw;
  }
  template <class T>
  Parcels<T> exchange_adding_to(Parcels<T> incoming, const std::vector<RawParcel>& outgoing,
                                Tally* tally);
  Tally exchange_bytes(const std::vector<RawParcel>& outgoing, std::size_t item_bytes,
                       const Receiver& room_for, const Tally& share);
  Tally run_phase(const std::vector<RawParcel>& direct, std::size_t item_bytes, Relay& relay,
                  const Receiver& room_for, Tally share);
  void send(int target, int tag, const void* data, std::size_t bytes);
  // The way from an error to an agreed one. It allocates nothing, as memory may be what failed.
  Tally await_tally_while_discarding();
  [[noreturn]] void fail(const std::exception_ptr& error);
  [[noreturn]] void agree_on_failure(const std::exception_ptr& own_error);

  // A rank can be at most one phase ahead of another, so two tags keep phases apart.
  [[nodiscard]] int tag() const { return phase_ % 2; }
  [[nodiscard]] int bundle_tag() const { return 2 + tag(); }

  Transport& transport_;
  int rank_;
  int size_;
  std::size_t chunk_bytes_;
  // Where an exchange has put each sender's parcel. Entries may be stale.
  std::vector<std::size_t> places_;
  int phase_ = 0;
  bool tally_is_open_ = false;
  bool failure_is_agreed_ = false;
  std::deque<Words> posted_;
  Traffic traffic_;
};

template <class T>
Parcels<T> Communicator::exchange(Parcels<T> outgoing, Tally* tally) {
  Parcels<T> own;
  for (Parcel<T>& parcel : outgoing) {
    if (parcel.rank == rank_ && !parcel.items.empty()) own.push_back(std::move(parcel));
  }
  return exchange_adding_to(std::move(own), for_other_ranks(outgoing), tally);
}

template <class T>
Parcels<T> Communicator::exchange_adding_to(Parcels<T> incoming,
                                            const std::vector<RawParcel>& outgoing, Tally* tally) {
  static_assert(std::is_trivially_copyable_v<T>);
  const Receiver room_for = [&](int source, std::size_t bytes) -> void* {
    std::size_t& place = places_[source];
    if (place >= incoming.size() || incoming[place].rank != source) {
      place = incoming.size();
      incoming.push_back({source, {}});
    }
    return grow(incoming[place].items, bytes);
  };
  const Tally total = exchange_bytes(outgoing, sizeof(T), room_for, tally ? *tally : Tally{});
  if (tally) *tally = total;
  std::sort(incoming.begin(), incoming.end(),
            [](const Parcel<T>& a, const Parcel<T>& b) { return a.rank < b.rank; });
  return incoming;
}

}  // namespace disredu
