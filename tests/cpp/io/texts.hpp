#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "base/random.hpp"
#include "comm/communicator.hpp"
#include "io/line_parser.hpp"

namespace disredu::testing {

// Feeds a rank its lines of the text. The seed decides the cuts between ranks and between blocks.
inline void feed_share(LineParser& parser, const Communicator& comm, std::string_view text,
                       std::uint64_t seed) {
  Random random(seed);
  std::vector<std::size_t> cuts = {0, text.size()};
  for (int rank = 1; rank < comm.size(); ++rank) {
    cuts.push_back(std::min(text.find('\n', random.below(text.size() + 1)), text.size() - 1) + 1);
  }
  std::sort(cuts.begin(), cuts.end());
  text = text.substr(cuts[comm.rank()], cuts[comm.rank() + 1] - cuts[comm.rank()]);
  while (!text.empty()) {
    // A copy of just that size, so that a read past its end is caught.
    const std::string_view piece = text.substr(0, 1 + random.below(40));
    const std::vector<char> block(piece.begin(), piece.end());
    parser.feed({block.data(), block.size()});
    text.remove_prefix(block.size());
  }
}

}  // namespace disredu::testing
