#include "base/buffer.hpp"

#include <gtest/gtest.h>

#include <thread>

#include "base/random.hpp"

namespace disredu::testing {
namespace {

// Sizes on both sides of each border between the ways to allocate.
void keep_blocks_apart(std::uint8_t first_mark) {
  Random random(first_mark);
  struct Block {
    std::uint8_t* bytes = nullptr;
    std::size_t size = 0;
  };
  std::vector<Block> blocks(24);
  for (int step = 0; step < 400; ++step) {
    const std::size_t place = random.below(blocks.size());
    const auto mark = static_cast<std::uint8_t>(first_mark + place);
    auto& [bytes, size] = blocks[place];
    for (std::size_t i = 0; i < size; i += 8192) ASSERT_EQ(bytes[i], mark);
    ASSERT_TRUE(size == 0 || bytes[size - 1] == mark);
    free_block(bytes, size);
    size = ((1 + random.below(3)) << (13 + random.below(8))) + random.below(3) - 1;
    bytes = static_cast<std::uint8_t*>(allocate_block(size));
    for (std::size_t i = 0; i < size; i += 8192) bytes[i] = mark;
    bytes[size - 1] = mark;
  }
  for (const Block& block : blocks) free_block(block.bytes, block.size);
}

TEST(Buffer, BlocksOfAnySizeAndThreadNeverOverlap) {
  std::thread other(keep_blocks_apart, 100);
  keep_blocks_apart(1);
  other.join();
}

}  // namespace
}  // namespace disredu::testing
