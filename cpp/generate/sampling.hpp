#pragma once

#include <cstdint>
#include <unordered_map>

#include "base/random.hpp"
#include "base/types.hpp"

namespace disredu {

enum class Purpose : std::uint8_t { kWeight, kSplit, kContent };

// Any rank can repeat the draws for any part of a graph, so ranks need not tell each other.
inline Random stream(std::uint64_t seed, Purpose purpose, std::uint64_t part) {
  return Random(mix(mix(seed, static_cast<std::uint64_t>(purpose)), part));
}

inline std::uint64_t uniform_below(Random& random, std::uint64_t bound) {
  return static_cast<std::uint64_t>((__uint128_t{random.next()} * bound) >> 64);
}

inline double pairs_among(GlobalId vertices) {
  return static_cast<double>(vertices) * static_cast<double>(vertices - 1) / 2;
}

// The heads among that many fair coins.
std::int64_t draw_binomial(Random& random, std::int64_t coins);

// How many of `draws` distinct items out of left + right are among the left ones.
std::int64_t draw_hypergeometric(Random& random, std::int64_t draws, double left, double right);

// Throws points uniformly into 2^levels boxes by halving, and numbers them box by box.
class PointBoxes {
 public:
  struct Ids {
    GlobalId first;
    GlobalId count;
  };

  PointBoxes(GlobalId points, int levels, std::uint64_t seed)
      : points_(points), levels_(levels), seed_(seed) {}

  // Costs one draw for each level that no earlier call has passed through.
  Ids in_box(std::uint64_t box);
  // The first id of a box, or the number of points past the last box.
  GlobalId first_id(std::uint64_t box) { return box >> levels_ ? points_ : in_box(box).first; }

 private:
  GlobalId points_;
  int levels_;
  std::uint64_t seed_;
  std::unordered_map<std::uint64_t, GlobalId> left_counts_;
};

}  // namespace disredu
