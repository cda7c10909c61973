#pragma once

#include "base/random.hpp"
#include "spread/sites.hpp"

namespace disredu {

// Some sites, and the least distance among them and to all that stands.
struct Layout {
  Buffer<LocalId> sites;
  double distance = -1;
};

// The local search. It aims a little above the best distance, so some pairs are too close. A point
// of such a pair moves to the site where it overlaps the others least. A pair that stays too close
// weighs more and more, until it pushes its neighbours aside or one of its points jumps away.
class Jostle {
 public:
  Jostle(const Terrain& terrain, std::uint64_t seed);

  // Goes on from these sites, whose distance it works out.
  void start_from(const Buffer<LocalId>& sites);
  // Returns the work that it did.
  std::int64_t advance(std::int64_t work);
  [[nodiscard]] const Layout& best() const { return best_; }

 private:
  // A point near enough to matter for a move.
  struct Neighbour {
    const double* place;
    double weight;
    LocalId point;
  };
  // The points below a node of the tree. If there is one, `sum` is its number.
  struct Load {
    LocalId count = 0;
    LocalId sum = 0;
    LocalId first_in_leaf = kNoVertex;
  };
  template <class Dimension>
  class Move;

  void book(LocalId point, bool is_added);
  void put(LocalId point, LocalId site);
  template <class Dimension, class Visit>
  void for_each_near(CellId node, const double* place, const double& reach, Dimension dimension,
                     Visit&& visit);
  void keep_if_best();
  void aim();
  void wake(LocalId point);
  float& weight_of(LocalId a, LocalId b);
  LocalId random_site();

  const Sites& sites_;
  const Room& room_;
  Random random_;
  Layout best_;
  // Each point's site, and the next point in the same leaf.
  Buffer<LocalId> at_;
  Buffer<LocalId> next_in_leaf_;
  Buffer<Load> loads_;
  // The points that may be too close to another.
  Buffer<LocalId> awake_;
  Mask is_awake_;
  // Each point's moves since it last jumped, up to a cycle's length. A restless point looks further
  // and pushes harder, so that no circle of moves lasts.
  Buffer<std::uint8_t> unrest_;
  // By a hash of the pair. Two pairs may share one, which only misleads the search a little.
  Buffer<float> weights_;
  Buffer<Neighbour> neighbours_;
  double limit_ = 0;

  // By this share the limit is above the best distance.
  double ambition_;
  std::int64_t moves_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace disredu
