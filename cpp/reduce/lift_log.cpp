#include "reduce/lift_log.hpp"

#include <array>

#include "comm/drivers.hpp"

namespace disredu {

class LiftLog::Unwinder final : public Agent {
 public:
  Unwinder(const LiftLog& log, Mask& values)
      : words_(log.words_), end_(words_.size()), values_(values), outbox_(log.peer_ranks_) {}

  Outbox& outbox() override { return outbox_; }

  bool work(std::int64_t amount) override {
    for (; end_ > 0 && amount > 0; --amount) {
      const std::uint32_t length = words_[end_ - 1] >> 2;
      const LocalId subject = words_[end_ - 2];
      const LocalId* list = words_.data() + (end_ - 2 - length);
      if (!undo(static_cast<Kind>(words_[end_ - 1] & 3), subject, {list, list + length})) {
        return false;
      }
      end_ -= length + 2;
    }
    return end_ > 0;
  }

  void receive(int /*source*/, const Words& records) override {
    for (const std::uint32_t record : records) values_[record >> 1] = record & 1;
  }

 private:
  bool undo(Kind kind, LocalId subject, Span<const LocalId> list) {
    switch (kind) {
      case Kind::kUnless: {
        std::uint8_t rivals = kOut;
        for (const LocalId rival : list) rivals |= values_[rival];
        values_[subject] = rivals ^ kIn;
        break;
      }
      case Kind::kImplies:
        for (const LocalId follower : list) values_[follower] |= values_[subject];
        break;
      case Kind::kAwait:
        return values_[subject] != kAwaited;
      case Kind::kAnswer:
        outbox_.push(list[0], {list[1] << 1 | (values_[subject] ^ kIn)});
        break;
    }
    return true;
  }

  const Words& words_;
  std::size_t end_;
  Mask& values_;
  Outbox outbox_;
};

LiftLog::LiftLog(LocalId locals, LocalId vertices, std::vector<int> peer_ranks)
    : locals_(locals), peer_ranks_(std::move(peer_ranks)), values_(vertices, kOut) {
  words_.reserve(std::size_t{4} * locals);
}

void LiftLog::await(LocalId v) {
  values_[v] = kAwaited;
  append(Kind::kAwait, v, {});
}

void LiftLog::answer(LocalId u, std::uint32_t peer, LocalId id_there) {
  const std::array<LocalId, 2> address = {peer, id_there};
  append(Kind::kAnswer, u, {address.data(), address.data() + address.size()});
}

void LiftLog::truncate(const Mark& mark) {
  words_.resize(mark.words);
  values_.resize(mark.vertices);
}

Mask LiftLog::lift(Communicator& comm, const Mask& after) const {
  Mask values = values_;
  for (std::size_t i = 0; i < kernel_vertices_.size(); ++i) {
    values[kernel_vertices_[i]] = after[i] != 0 ? kIn : kOut;
  }
  Unwinder unwinder(*this, values);
  drive(comm, unwinder, Pace{});
  values.resize(locals_);
  return values;
}

}  // namespace disredu
