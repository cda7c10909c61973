#include "search/symmetry.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "search/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::symmetries;

constexpr std::int64_t kWorkPerSortedVertex = 24;

}  // namespace

void Orbit::extend(Permutation automorphism) {
  sources_.resize(automorphism.size(), {kNoVertex, 0});
  automorphisms_.push_back(std::move(automorphism));
  for (std::size_t i = 0; i < vertices_.size(); ++i) {
    for (std::size_t a = 0; a < automorphisms_.size(); ++a) {
      const LocalId image = automorphisms_[a][vertices_[i]];
      if (has(image)) continue;
      sources_[image] = {vertices_[i], a};
      vertices_.push_back(image);
    }
  }
}

Mask Orbit::mirrored(Mask set) const {
  const auto held =
      std::find_if(vertices_.begin(), vertices_.end(), [&](LocalId v) { return set[v] != 0; });
  if (held == vertices_.end()) return set;
  for (LocalId v = *held; v != vertices_[0]; v = sources_[v].vertex) {
    const Mask before = set;
    const Permutation& image = automorphisms_[sources_[v].automorphism];
    for (LocalId u = 0; u < set.size(); ++u) set[u] = before[image[u]];
  }
  return set;
}

Symmetry::Symmetry(const LocalGraph& graph, std::vector<LocalId> open, std::int64_t most_work,
                   Monitor* monitor)
    : size_(graph.locals()),
      open_(std::move(open)),
      whole_(Subgraphs(graph).rows_on(span_of(open_))),
      graph_(whole_.graph()),
      most_work_(std::min(most_work, kMostRounds * cost_of_round())),
      monitor_(monitor),
      marks_(open_.size()) {
  work = size_ + (2 * cost_of_round());
  std::vector<Colour> colours;
  for (const Weight weight : graph_.rows().weights) colours.push_back(mix(weight));
  root_ = refined(std::move(colours));
}

std::int64_t Symmetry::cost_of_round() const {
  return (kWorkPerSortedVertex * graph_.locals()) + (graph_.rows().arcs() / 2);
}

// Each round colours a vertex by its own colour and those of its neighbours.
Symmetry::Colouring Symmetry::refined(std::vector<Colour> colours) {
  Colouring result = {std::move(colours), {}};
  for (std::size_t classes = 0;;) {
    check_interrupt();
    auto& sorted = result.sorted;
    sorted.clear();
    for (LocalId v = 0; v < open_.size(); ++v) {
      Colour around = 0;
      for (const LocalId u : graph_.neighbours(v)) around += result.colours[u];
      sorted.emplace_back(mix(result.colours[v], around), v);
    }
    std::sort(sorted.begin(), sorted.end());
    const std::size_t before = std::exchange(classes, 0);
    for (std::size_t i = 0; i < sorted.size(); ++i) {
      result.colours[sorted[i].second] = sorted[i].first;
      classes += i == 0 || sorted[i].first != sorted[i - 1].first ? 1 : 0;
    }
    work += cost_of_round();
    if (classes == before || classes == sorted.size() || is_spent()) return result;
  }
}

Symmetry::Colouring Symmetry::singling_out(const Colouring& colouring, LocalId v) {
  std::vector<Colour> colours = colouring.colours;
  colours[v] = mix(colours[v]);
  return refined(std::move(colours));
}

bool Symmetry::is_automorphism(const Permutation& image) {
  const Buffer<Weight>& weights = graph_.rows().weights;
  for (LocalId v = 0; v < image.size(); ++v) {
    if (image[v] == v) continue;
    const Span<const LocalId> row = graph_.neighbours(v);
    marks_.assign(graph_.neighbours(image[v]));
    work += static_cast<std::int64_t>(1 + row.size());
    if (weights[v] != weights[image[v]] ||
        !std::all_of(row.begin(), row.end(), [&](LocalId u) { return marks_.has(image[u]); })) {
      return false;
    }
  }
  return true;
}

// Pairs the vertices in the order of their colours. While that is no automorphism, it singles out
// one more vertex on each side, and never takes that back.
std::optional<Permutation> Symmetry::match(Colouring from, Colouring to) {
  const auto are_alike = [](const Colouring& a, const Colouring& b) {
    return std::equal(a.sorted.begin(), a.sorted.end(), b.sorted.begin(),
                      [](const auto& x, const auto& y) { return x.first == y.first; });
  };
  Permutation image(open_.size());
  while (are_alike(from, to) && !is_spent()) {
    std::optional<std::size_t> unsure;
    for (std::size_t i = image.size(); i-- > 0;) {
      const auto [colour, v] = from.sorted[i];
      image[v] = to.sorted[i].second;
      if (to.colours[v] != colour && i + 1 < image.size() && from.sorted[i + 1].first == colour)
        unsure = i;
    }
    if (is_automorphism(image)) return image;
    if (!unsure) break;
    const auto [colour, v] = from.sorted[*unsure];
    from = singling_out(from, v);
    Colouring next;
    for (std::size_t i = *unsure; i < image.size() && to.sorted[i].first == colour; ++i) {
      next = singling_out(to, to.sorted[i].second);
      if (are_alike(from, next) || is_spent()) break;
    }
    to = std::move(next);
  }
  return std::nullopt;
}

std::optional<LocalId> Symmetry::lookalike() const {
  std::optional<LocalId> best;
  for (std::size_t i = 1; i < root_.sorted.size(); ++i) {
    const auto [colour, v] = root_.sorted[i];
    if (colour != root_.sorted[i - 1].first) continue;
    if (!best || graph_.neighbours(v).size() > graph_.neighbours(*best).size()) best = v;
  }
  return best ? std::optional(open_[*best]) : std::nullopt;
}

Orbit Symmetry::orbit_of(LocalId v) {
  Orbit orbit(v);
  const auto first = static_cast<LocalId>(std::find(open_.begin(), open_.end(), v) - open_.begin());
  std::optional<Colouring> from;
  std::int64_t failures = 0;
  for (LocalId u = 0; u < open_.size() && failures < kMostFailures && !is_spent(); ++u) {
    if (root_.colours[u] != root_.colours[first] || orbit.has(open_[u])) continue;
    if (!from) from = singling_out(root_, first);
    const std::optional<Permutation> image = match(*from, singling_out(root_, u));
    failures += image ? 0 : 1;
    if (image) orbit.extend(on_all(*image));
  }
  return orbit;
}

std::optional<Permutation> Symmetry::any_automorphism() {
  std::vector<std::size_t> repeats;
  for (std::size_t i = 1; i < root_.sorted.size(); ++i) {
    if (root_.sorted[i].first == root_.sorted[i - 1].first) repeats.push_back(i);
  }
  if (3 * repeats.size() < open_.size()) return std::nullopt;
  for (std::int64_t tried = 0; tried < kMostFailures && !repeats.empty() && !is_spent(); ++tried) {
    const std::size_t i = repeats[((2 * tried) + 1) * repeats.size() / (2 * kMostFailures)];
    const Colouring from = singling_out(root_, root_.sorted[i - 1].second);
    if (const auto image = match(from, singling_out(root_, root_.sorted[i].second)))
      return on_all(*image);
  }
  return std::nullopt;
}

Permutation Symmetry::on_all(const Permutation& image) const {
  Permutation whole(size_);
  std::iota(whole.begin(), whole.end(), 0);
  for (LocalId v = 0; v < open_.size(); ++v) whole[open_[v]] = open_[image[v]];
  return whole;
}

}  // namespace disredu
