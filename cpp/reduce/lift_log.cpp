#include "reduce/lift_log.hpp"

#include <array>

#include "base/check.hpp"
#include "comm/drivers.hpp"

namespace disredu {

template <class Logic>
class LiftLog::Unwinder final : public Agent {
 public:
  using Value = typename Logic::Value;

  Unwinder(const LiftLog& log, Logic& logic, Buffer<Value>& values)
      : words_(log.words_),
        end_(words_.size()),
        logic_(logic),
        values_(values),
        outbox_(log.peer_ranks_) {}

  Outbox& outbox() override { return outbox_; }

  [[nodiscard]] bool is_done() const { return end_ == 0; }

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
    if constexpr (kIsBit) {
      for (const std::uint32_t record : records) values_[record >> 1] = record & 1;
    } else {
      for (std::size_t i = 0; i < records.size(); i += 3)
        values_[records[i]] = weight_at(&records[i + 1]);
    }
  }

 private:
  static constexpr bool kIsBit = std::is_same_v<Logic, Truth>;

  void send(std::uint32_t peer, LocalId id_there, Value value) {
    if constexpr (kIsBit) {
      outbox_.push(peer, {id_there << 1 | value});
    } else {
      outbox_.push(peer, {id_there, low_word(value), high_word(value)});
    }
  }

  bool undo(Kind kind, LocalId subject, Span<const LocalId> list) {
    const auto value_of = [this](LocalId v) { return values_[v]; };
    switch (kind) {
      case Kind::kUnless:
        values_[subject] = logic_.any_of(list, value_of) ^ kIn;
        break;
      case Kind::kImplies:
        for (const LocalId follower : list) {
          values_[follower] = logic_.any_of(std::array{follower, subject}, value_of);
        }
        break;
      case Kind::kAwait:
        return values_[subject] != Logic::kUnknown;
      case Kind::kAnswer:
        send(list[0], list[1], values_[subject] ^ kIn);
        break;
    }
    return true;
  }

  const Words& words_;
  std::size_t end_;
  Logic& logic_;
  Buffer<Value>& values_;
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

void LiftLog::take_over(const LiftLog& part, const Buffer<LocalId>& ids) {
  for (LocalId v = 0; v < part.locals_; ++v) values_[ids[v]] = part.values_[v];
  const std::size_t begin = words_.size();
  words_.insert(words_.end(), part.words_.begin(), part.words_.end());
  for (std::size_t end = words_.size(); end > begin;) {
    const std::uint32_t length = words_[--end] >> 2;
    for (std::uint32_t i = 0; i <= length; ++i, --end) words_[end - 1] = ids[words_[end - 1]];
  }
}

template <class Logic, class Value>
Buffer<Value> LiftLog::lift_in(Communicator& comm, Logic& logic, const Buffer<Value>& after) const {
  expect(after.size() >= kernel_vertices_.size(), "a set is lifted from another graph");
  Buffer<Value> values(values_.size());
  std::transform(values_.begin(), values_.end(), values.begin(),
                 [](Value value) { return value == kAwaited ? Logic::kUnknown : value; });
  for (std::size_t i = 0; i < kernel_vertices_.size(); ++i) values[kernel_vertices_[i]] = after[i];
  Unwinder<Logic> unwinder(*this, logic, values);
  comm.count_work(static_cast<std::int64_t>(words_.size()));
  drive(comm, unwinder, Pace{});
  expect(unwinder.is_done(), "nobody has answered for a moved vertex");
  values.resize(locals_);
  return values;
}

Mask LiftLog::lift(Communicator& comm, const Mask& after) const {
  Truth truth;
  return lift_in(comm, truth, after);
}

Mask LiftLog::project(Communicator& /*comm*/, const Mask& before) const {
  Buffer<std::size_t> ends;
  for (std::size_t end = words_.size(); end > 0; end -= (words_[end - 1] >> 2) + 2) {
    if (static_cast<Kind>(words_[end - 1] & 3) == Kind::kImplies) ends.push_back(end);
  }
  Mask values = before;
  values.resize(values_.size(), kIn);
  for (auto end = ends.rbegin(); end != ends.rend(); ++end) {
    const LocalId* subject = &words_[*end - 2];
    for (const LocalId* u = subject - (subject[1] >> 2); u != subject; ++u) {
      values[*subject] &= values[*u];
    }
  }
  Mask after(kernel_vertices_.size());
  for (std::size_t i = 0; i < after.size(); ++i) after[i] = values[kernel_vertices_[i]];
  return after;
}

Wires LiftLog::trace(Communicator& comm, Gates& gates, const Wires& after) const {
  return lift_in(comm, gates, after);
}

}  // namespace disredu
