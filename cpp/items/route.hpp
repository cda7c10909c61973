#pragma once

#include "items/items.hpp"

namespace disredu {

// Takes items, or values that go with them, to other ranks. They arrive in the order of the
// senders. All functions are collective.
class Route {
 public:
  // Rank r gets the items lists[r].
  Route(Communicator& comm, std::vector<Buffer<LocalId>> lists);

  [[nodiscard]] Items forward(Communicator& comm, const Items& items) const;

  template <class T>
  [[nodiscard]] Buffer<T> forward(Communicator& comm, const Buffer<T>& values) const {
    return send<T>(comm, [&](LocalId v, Buffer<T>& words) { words.push_back(values[v]); });
  }

  // Calls take(v, answer) for each item that was sent, with the answer of the rank that got it.
  template <class T, class Take>
  void back(Communicator& comm, const Buffer<T>& answers, Take take) const {
    Parcels<T> replies;
    auto next = answers.begin();
    for (const auto& [rank, count] : arrivals_) {
      replies.push_back({rank, Buffer<T>(next, next + count[0])});
      next += count[0];
    }
    const Parcels<T> arrived = comm.exchange(std::move(replies));
    for (std::size_t i = 0; i < arrived.size(); ++i) {
      for (std::size_t k = 0; k < arrived[i].items.size(); ++k)
        take(departures_[i].items[k], arrived[i].items[k]);
    }
  }

 private:
  template <class T, class Append>
  Buffer<T> send(Communicator& comm, Append append) const {
    Parcels<T> outgoing;
    for (const auto& [rank, list] : departures_) {
      outgoing.push_back({rank, {}});
      for (const LocalId v : list) append(v, outgoing.back().items);
    }
    return join(comm.exchange(std::move(outgoing)));
  }

  Parcels<LocalId> departures_;
  // Each holds one count.
  Parcels<std::int64_t> arrivals_;
};

}  // namespace disredu
