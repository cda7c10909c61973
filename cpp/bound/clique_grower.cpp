#include "bound/clique_grower.hpp"

namespace disredu {

std::int64_t CliqueGrower::count_links(std::size_t longest_row) {
  if (candidates.size() < 3) return 0;
  marks_.clear();
  for (const Candidate& each : candidates) marks_.add(each.vertex);
  std::size_t scanned = 0;
  for (auto& [v, score] : candidates) {
    const Span<const LocalId> row = graph_.neighbours(v);
    if (row.size() > longest_row) continue;
    score += static_cast<double>(
        std::count_if(row.begin(), row.end(), [&](LocalId u) { return marks_.has(u); }));
    scanned += row.size();
  }
  return static_cast<std::int64_t>(scanned / 2);
}

std::int64_t CliqueGrower::add(LocalId candidate) {
  members.push_back(candidate);
  const Span<const LocalId> row = graph_.neighbours(candidate);
  if (candidates.size() == 1 || row.size() > longest_row_) candidates.clear();
  if (candidates.empty()) return 1;
  const auto work = static_cast<std::int64_t>(8 + candidates.size() + (row.size() / 2));
  marks_.assign(row);
  const auto is_apart = [&](const Candidate& each) { return !marks_.has(each.vertex); };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), is_apart),
                   candidates.end());
  return work;
}

std::int64_t CliqueGrower::finish() {
  const auto is_worse = [](const Candidate& a, const Candidate& b) { return a.score < b.score; };
  std::int64_t work = 0;
  while (!candidates.empty())
    work += add(std::max_element(candidates.begin(), candidates.end(), is_worse)->vertex);
  return work;
}

}  // namespace disredu
