#pragma once

#include "sift/prices.hpp"
#include "sift/spots.hpp"

namespace disredu {

// Prices of groups and spots that tend to the dual of the LP "each clique is used at most once".
// The LP has only some *active* items. Each round admits those that the prices pay least for, and
// adds the cliques that its point overuses. No clique crosses a border between ranks, but groups
// do. Items of weight <= 0 are left out, and the weights must not change. All is collective.
class SpotPrices {
 public:
  // In more dimensions, few of a clique's items cover one spot.
  static bool suit(const Shape& shape) { return shape.has_place() && shape.axes() <= 4; }

  // It starts from an independent set.
  SpotPrices(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights,
             const Mask& chosen, std::uint64_t seed);

  // Takes a round, and returns what its prices prove. The proof lists its cliques only if asked.
  PriceProof advance(bool lists_cliques = false);
  // For each own item, the share of its weight that is unpaid, and more if the LP
  // uses it. Not collective.
  [[nodiscard]] Buffer<float> promise() const;

 private:
  // The LP is solved by an augmented Lagrangian, one price at a time. An item's `level` is its last
  // use plus its surplus times its `give`, and its next use is that level within 0 and 1.
  struct Column {
    float level;
    float give;
  };
  // A clique's use, and how fast that falls if its price rises.
  struct Load {
    float use;
    float slope;

    Load operator+(const Load& other) const { return {use + other.use, slope + other.slope}; }
    void add(Column column);
  };

  [[nodiscard]] Buffer<LocalId> most_unpaid(double breadth) const;
  void admit(const Buffer<LocalId>& newcomers);
  void add_spots();
  // Moves a price towards a use of 1, and returns the change.
  [[nodiscard]] float adjust(float& price, Load load) const;
  void sweep();
  PriceProof prove(bool lists_cliques);

  Communicator& comm_;
  const Conflicts& conflicts_;
  const Buffer<Weight>& weights_;
  ElementSums sums_;
  Spots spots_;
  Random random_;
  bool has_groups_;
  // More items enter at once where very many compete for each place.
  double crowding_ = 1;
  int rounds_ = 0;
  float warmth_ = 1;
  Buffer<float> spot_prices_;
  Buffer<float> group_prices_;
  Buffer<LocalId> active_;
  // For each item.
  Mask is_active_;
  Buffer<Column> columns_;
  Buffer<float> uses_;
  // The share of its weight that is unpaid, as last known.
  Buffer<float> unpaid_;
};

}  // namespace disredu
