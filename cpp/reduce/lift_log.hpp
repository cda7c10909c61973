#pragma once

#include <vector>

#include "base/types.hpp"
#include "graph/stage.hpp"

namespace disredu {

// What the rules decided, and how to decide the rest from a solution of the kernel. Entries are
// undone last to first.
class LiftLog final : public Stage {
 public:
  LiftLog(LocalId locals, LocalId vertices, std::vector<int> peer_ranks);

  void add_vertex() { values_.push_back(kOut); }
  void decide(LocalId v, bool in) { values_[v] = in ? kIn : kOut; }
  [[nodiscard]] bool is_awaited(LocalId v) const { return values_[v] == kAwaited; }

  // v is in exactly when no rival is.
  void in_unless(LocalId v, Span<const LocalId> rivals) { append(Kind::kUnless, v, rivals); }
  void in_unless(LocalId v, LocalId rival) { in_unless(v, {&rival, &rival + 1}); }
  // If v is in, so are the followers.
  void implies(LocalId v, Span<const LocalId> followers) { append(Kind::kImplies, v, followers); }
  void implies(LocalId v, LocalId follower) { implies(v, {&follower, &follower + 1}); }
  // v was moved, and its new owner will say.
  void await(LocalId v);
  // A peer moved its vertex towards u; that vertex is in exactly when u is not.
  void answer(LocalId u, std::uint32_t peer, LocalId id_there);

  struct Mark {
    std::size_t words = 0;
    std::size_t vertices = 0;
  };
  [[nodiscard]] Mark mark() const { return {words_.size(), values_.size()}; }
  void truncate(const Mark& mark);

  // Appends a log without moves or new vertices, whose vertex i is ids[i] here.
  void take_over(const LiftLog& part, const Buffer<LocalId>& ids);

  // Ends the log. Row i of the kernel is vertex kernel_vertices[i].
  void close(Buffer<LocalId> kernel_vertices) { kernel_vertices_ = std::move(kernel_vertices); }

  // Values of moved vertices travel point to point, so a chain of moves costs no global round.
  Mask lift(Communicator& comm, const Mask& after) const override;
  Wires trace(Communicator& comm, Gates& gates, const Wires& after) const override;
  // A vertex stays in, or a new one is in, if all that it implies are.
  Mask project(Communicator& comm, const Mask& before) const override;

 private:
  template <class Logic>
  class Unwinder;
  template <class Logic, class Value>
  Buffer<Value> lift_in(Communicator& comm, Logic& logic, const Buffer<Value>& after) const;

  enum class Kind : std::uint8_t { kUnless, kImplies, kAwait, kAnswer };
  static constexpr std::uint8_t kOut = 0;
  static constexpr std::uint8_t kIn = 1;
  static constexpr std::uint8_t kAwaited = 2;

  // An entry is its list, its subject, then the list's length with the kind.
  void append(Kind kind, LocalId subject, Span<const LocalId> list) {
    for (const LocalId item : list) words_.push_back(item);
    words_.push_back(subject);
    words_.push_back(static_cast<std::uint32_t>(list.size() << 2) | static_cast<unsigned>(kind));
  }

  LocalId locals_;
  std::vector<int> peer_ranks_;
  Mask values_;
  Words words_;
  Buffer<LocalId> kernel_vertices_;
};

}  // namespace disredu
