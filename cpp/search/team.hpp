#pragma once

#include <optional>

#include "comm/solo_transport.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// How the ranks share a graph that they search. A large graph stays distributed, and each rank is
// a team of one on its own part. One that fits a rank is copied to the first few, which then work
// as one team on all of it, with no border in the way.
class Team {
 public:
  // Collective, as is every function that is not const.
  Team(Communicator& comm, const LocalGraph& graph, bool replicate);

  // What this rank searches, and the ranks over which that is distributed.
  [[nodiscard]] const LocalGraph& graph() const { return copy_ ? *copy_ : original_; }
  Communicator& graph_comm() { return copy_ ? solo_ : comm_; }

  [[nodiscard]] int size() const { return size_; }
  // This rank's place in its team. A rank past the team's end has an empty graph.
  [[nodiscard]] int place() const { return copy_ ? comm_.rank() : 0; }

  // Each member's items, in the members' order.
  template <class T>
  Parcels<T> share(Buffer<T> items) {
    if (!copy_) return {{0, std::move(items)}};
    return send_to_members(items);
  }
  template <class T>
  Buffer<T> share_joined(Buffer<T> items) {
    return join(share(std::move(items)));
  }

  // From the first member's set over graph() to a set over the original rows.
  Mask to_original(const Mask& chosen);

 private:
  template <class T>
  Parcels<T> send_to_members(const Buffer<T>& items) {
    return comm_.exchange(std::vector<Buffer<T>>(size_, items));
  }

  Communicator& comm_;
  const LocalGraph& original_;
  int size_ = 1;
  SoloTransport solo_transport_;
  Communicator solo_{solo_transport_};
  Csr copied_rows_;
  std::optional<LocalGraph> copy_;
};

}  // namespace disredu
