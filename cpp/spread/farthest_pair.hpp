#pragma once

#include "spread/sites.hpp"

namespace disredu {

// The exact search for two sites. It finds each site's best partner, and begins with the sites that
// are furthest from the centre, since no later pair is longer than twice that.
class FarthestPair {
 public:
  // It takes one of `parts` equal shares of the sites.
  FarthestPair(const Terrain& terrain, int part, int parts);

  // Looks for a pair whose distance is above the limit. Returns the work that it did.
  std::int64_t advance(double limit, std::int64_t work);
  // The best one of the latest call, if any.
  [[nodiscard]] const Buffer<LocalId>& found() const { return found_; }
  // On the pairs whose outer site is still to come in this share.
  [[nodiscard]] double bound() const;

 private:
  void find_partner(LocalId site, CellId cell);

  const Sites& sites_;
  const Room& room_;
  // A heap of the sites that are still to come, by their distance from the centre.
  std::vector<std::pair<double, LocalId>> open_;
  Buffer<LocalId> found_;
  double limit_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace disredu
