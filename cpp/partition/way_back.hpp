#pragma once

#include <vector>

#include "graph/stage.hpp"

namespace disredu {

// Consecutive local vertices with one number, such as that of their new rank.
struct Stretch {
  int number;
  LocalId begin;
  LocalId end;
};

// Where each sender's part begins in one of a rank's new arrays, and where the last one ends.
using Starts = std::vector<std::int64_t>;

// Undoes a move in which each rank sent stretches of its vertices, and kept what came in order.
class WayBack final : public StageOf<WayBack> {
 public:
  WayBack(std::vector<Stretch> stretches, Starts starts)
      : stretches_(std::move(stretches)), starts_(std::move(starts)) {}

  template <class Logic, class Value>
  Buffer<Value> lift_in(Communicator& comm, Logic& /*logic*/, const Buffer<Value>& after) const {
    std::vector<Buffer<Value>> outgoing(comm.size());
    for (int rank = 0; rank < comm.size(); ++rank) {
      outgoing[rank].assign(after.begin() + starts_[rank], after.begin() + starts_[rank + 1]);
    }
    const Parcels<Value> incoming = comm.exchange(std::move(outgoing));
    std::vector<const Value*> cursors(comm.size());
    for (const auto& parcel : incoming) cursors[parcel.rank] = parcel.items.data();
    Buffer<Value> before(stretches_.empty() ? 0 : stretches_.back().end);
    for (const auto& [owner, begin, end] : stretches_) {
      std::copy_n(cursors[owner], end - begin, before.begin() + begin);
      cursors[owner] += end - begin;
    }
    return before;
  }

  Mask project(Communicator& comm, const Mask& before) const override {
    std::vector<Mask> outgoing(comm.size());
    for (const auto& [owner, begin, end] : stretches_) {
      outgoing[owner].insert(outgoing[owner].end(), before.begin() + begin, before.begin() + end);
    }
    return join(comm.exchange(std::move(outgoing)));
  }

 private:
  std::vector<Stretch> stretches_;
  Starts starts_;
};

}  // namespace disredu
