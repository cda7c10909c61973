#include "io/metis_writer.hpp"

#include <array>
#include <charconv>

namespace disredu {

std::string metis_lines(const Csr& graph, LocalId begin, LocalId end,
                        const std::vector<std::string>& weights) {
  std::string text;
  std::vector<GlobalId> row;
  std::array<char, 24> digits{};
  for (LocalId v = begin; v < end; ++v) {
    std::visit(
        [&](const auto& ids) {
          row.assign(ids.begin() + graph.offsets[v], ids.begin() + graph.offsets[v + 1]);
        },
        graph.neighbours);
    // A kernel's rows are not sorted, and some solvers insist.
    std::sort(row.begin(), row.end());
    const std::size_t line_start = text.size();
    if (!weights.empty()) text += weights[v - begin];
    for (const GlobalId id : row) {
      if (text.size() > line_start) text += ' ';
      const char* last = std::to_chars(digits.data(), digits.data() + digits.size(), id + 1).ptr;
      text.append(digits.data(), last - digits.data());
    }
    text += '\n';
  }
  return text;
}

}  // namespace disredu
