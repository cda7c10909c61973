#include "base/buffer.hpp"

#include <gtest/gtest.h>

#include <thread>

#include "base/random.hpp"

namespace disredu::testing {
namespace {

// Sizes on both sides of each border between the ways to allocate.
void keep_blocks_apart(std::uint8_t first_mark) {
  Random random(first_mark);
  std::vector<Mask> blocks(24);
  for (int step = 0; step < 400; ++step) {
    const std::size_t place = random.below(blocks.size());
    const auto mark = static_cast<std::uint8_t>(first_mark + place);
    Mask& block = blocks[place];
    for (std::size_t i = 0; i < block.size(); i += 4096) ASSERT_EQ(block[i], mark);
    ASSERT_TRUE(block.empty() || block.back() == mark);
    block = Mask(((1 + random.below(3)) << (13 + random.below(9))) + random.below(3) - 1);
    for (std::size_t i = 0; i < block.size(); i += 4096) block[i] = mark;
    block.back() = mark;
  }
}

TEST(Buffer, BlocksOfAnySizeAndThreadNeverOverlap) {
  std::thread other(keep_blocks_apart, 100);
  keep_blocks_apart(1);
  other.join();
}

}  // namespace
}  // namespace disredu::testing
