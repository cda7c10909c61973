// The best sets of a symmetric graph often have a symmetry themselves. So this search draws an
// automorphism, merges each of its cycles into one vertex, and searches that smaller graph: a
// quotient. The automorphisms that commute with the first act on the quotient, so it may go on.
#include <cmath>

#include "graph/whole_graph.hpp"
#include "search/method.hpp"
#include "search/symmetry.hpp"
#include "search/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::quotients;

// Passes over the vertices, to draw a permutation and take its power.
constexpr std::int64_t kWorkPerDraw = 6;

struct Quotient {
  std::unique_ptr<WholeGraph> whole;
  // For each vertex of the graph before, its own. A cycle that holds an edge has none.
  Buffer<LocalId> merged_into;
  std::vector<Permutation> generators;
};

bool lacks_some(const std::vector<Permutation>& generators) {
  return static_cast<std::int64_t>(generators.size()) < kGenerators;
}

bool is_cycle_independent(const LocalGraph& graph, const Permutation& image, LocalId first) {
  const Span<const LocalId> row = graph.neighbours(first);
  for (LocalId v = image[first]; v != first; v = image[v]) {
    if (std::find(row.begin(), row.end(), v) != row.end()) return false;
  }
  return true;
}

// All vertices of a cycle have the same cycles beside them, so one speaks for all.
Quotient quotient_by(const LocalGraph& graph, const Permutation& image) {
  Quotient quotient = {nullptr, Buffer<LocalId>(image.size(), kNoVertex), {}};
  Csr rows = {{}, {0}, NarrowIds(), {}};
  Buffer<LocalId> speakers;
  for_each_cycle(image, [&](const std::vector<LocalId>& cycle) {
    if (!is_cycle_independent(graph, image, cycle[0])) return;
    for (const LocalId v : cycle) quotient.merged_into[v] = rows.vertices();
    rows.weights.push_back(weight_of(graph, span_of(cycle)));
    speakers.push_back(cycle[0]);
  });
  auto& ends = std::get<NarrowIds>(rows.neighbours);
  Marks is_listed(speakers.size());
  for (const LocalId v : speakers) {
    is_listed.clear();
    for (const LocalId u : graph.neighbours(v)) {
      const LocalId merged = quotient.merged_into[u];
      if (merged == kNoVertex || is_listed.has(merged)) continue;
      is_listed.add(merged);
      ends.push_back(merged);
    }
    rows.offsets.push_back(static_cast<EdgeId>(ends.size()));
  }
  quotient.whole = std::make_unique<WholeGraph>(std::move(rows));
  return quotient;
}

class QuotientSearch final : public SearchMethod {
 public:
  explicit QuotientSearch(Piece& piece) : piece_(piece), random_(piece.random) {}

  std::int64_t advance(std::int64_t work) override {
    work_ = 0;
    while (work_ < work && !is_finished() && !piece_.monitor.should_stop()) {
      if (tries_ < kFoundAutomorphisms) {
        find_automorphism();
        // The turn goes on until the automorphisms have had a chance to pay for themselves.
        work = std::max(work, 2 * work_);
      } else if (search_) {
        search(work - work_);
      } else {
        next_quotient();
      }
    }
    return std::max<std::int64_t>(work_, 1);
  }
  [[nodiscard]] bool is_finished() const override { return tries_ > 0 && generators_.empty(); }
  [[nodiscard]] Weight peak() const override { return peak_; }

 private:
  [[nodiscard]] const LocalGraph& graph() const {
    return chain_.empty() ? piece_.graph : chain_.back().whole->graph();
  }
  std::vector<Permutation>& generators() {
    return chain_.empty() ? generators_ : chain_.back().generators;
  }

  // Which automorphism is found depends on the order of the vertices.
  void find_automorphism() {
    std::vector<LocalId> order(piece_.size());
    for (LocalId v = 0; v < order.size(); ++v) {
      order[v] = v;
      std::swap(order[v], order[random_.below(v + 1)]);
    }
    // This cannot pause, so a search in vain holds up all other methods.
    const double most_work = std::min(
        std::max<double>(kHorizonsToFind * piece_.horizon, Symmetry::kMostWork),
        kWorkToFind + (kWorkToFindPerLoad * static_cast<double>(load_of(piece_.graph.rows()))));
    Symmetry symmetry(piece_.graph, std::move(order), std::llround(most_work), &piece_.monitor);
    if (std::optional<Permutation> found = symmetry.any_automorphism())
      generators_.push_back(std::move(*found));
    work_ += symmetry.work;
    if (++tries_ < kFoundAutomorphisms || generators_.empty()) return;
    for (std::size_t i = 0; lacks_some(generators_); ++i) generators_.push_back(generators_[i]);
    for (std::int64_t i = 0; i < kGenerators * kWorkPerDraw; ++i) draw_from(generators_, random_);
    work_ += kGenerators * kWorkPerDraw * piece_.size();
  }

  // Of a sample, how many vertices would be merged and not lost.
  std::int64_t merit_of(const Permutation& image) {
    std::int64_t merged = 0;
    for (std::int64_t i = 0; i < kSampleVertices; ++i) {
      const LocalId v = random_.below(image.size());
      merged += image[v] != v && is_cycle_independent(graph(), image, v) ? 1 : 0;
      work_ += load_of(graph().rows(), v) / 4;
    }
    return merged;
  }

  // Returns false if it draws none that merges anything.
  bool descend() {
    Permutation best;
    Permutation its_root;
    std::int64_t its_order = 0;
    std::int64_t best_merit = 0;
    for (std::int64_t left = kDraws; left > 0 && best_merit < kSampleVertices; --left) {
      const Permutation& root = draw_from(generators(), random_);
      work_ += kWorkPerDraw * graph().locals();
      const std::int64_t order = order_of(root).value_or(1);
      std::int64_t prime = order % 2 == 0 && random_.unit() < kShareOfInvolutions ? 2 : 3;
      while (prime <= order && order % prime != 0) ++prime;
      if (prime > order) continue;
      Permutation image = power_of(root, order / prime);
      if (const std::int64_t merit = merit_of(image); merit > best_merit)
        std::tie(best, its_root, its_order, best_merit) = std::tuple(image, root, prime, merit);
    }
    if (best_merit == 0) return false;
    Quotient quotient = quotient_by(graph(), best);
    while (lacks_some(quotient.generators)) {
      const Permutation kept =
          its_order == 2 ? commuting_with(best, draw_from(generators(), random_)) : its_root;
      Permutation& induced = quotient.generators.emplace_back(quotient.whole->graph().locals());
      for (LocalId v = 0; v < kept.size(); ++v) {
        expect(kept[best[v]] == best[kept[v]], "an automorphism does not act on a quotient");
        if (quotient.merged_into[v] != kNoVertex)
          induced[quotient.merged_into[v]] = quotient.merged_into[kept[v]];
      }
    }
    work_ += load_of(graph().rows()) + (kGenerators * 2 * kWorkPerDraw * graph().locals());
    chain_.push_back(std::move(quotient));
    return true;
  }

  // Most quotients get little work, and a few get much. One that is too large for it is passed
  // over.
  void next_quotient() {
    work_left_ = std::llround(static_cast<double>(kLeastWork) / std::max(random_.unit(), 0x1p-10));
    if (!descend()) {
      if (chain_.empty() && ++failures_ > kMostVainDescents) generators_.clear();
      // Each step back costs twice as much to redo, and is half as likely.
      for (bool goes_back = true; goes_back && !chain_.empty(); goes_back = random_.below(2) == 0)
        chain_.pop_back();
      return;
    }
    failures_ = 0;
    if (work_left_ < kLeastPasses * load_of(graph().rows())) return;
    work_left_ = std::min(work_left_, load_of(graph().rows()) * graph().locals());
    inner_.emplace(graph(), Mask(graph().locals(), 0), kMaxWeightSum, random_.next(),
                   piece_.monitor);
    inner_->horizon = static_cast<double>(work_left_);
    search_ = tabu_search(*inner_);
    if (!search_) search_ = annealing(*inner_);
  }

  void search(std::int64_t work) {
    const std::int64_t spent = 1 + search_->advance(std::min(work, work_left_));
    work_ += spent;
    work_left_ -= spent;
    if (const Weight weight = inner_->best.weight(); weight > peak_) {
      peak_ = weight;
      Mask chosen = inner_->best.chosen();
      for (auto level = chain_.rbegin(); level != chain_.rend(); ++level) {
        const Mask merged = std::exchange(chosen, {});
        for (const LocalId v : level->merged_into) chosen.push_back(v != kNoVertex && merged[v]);
      }
      work_ += piece_.size() + piece_.best.absorb(span_of(members_of(chosen)));
    }
    if (work_left_ <= 0) search_.reset();
  }

  Piece& piece_;
  Random& random_;
  std::int64_t tries_ = 0;
  // To merge anything in the whole graph, in a row.
  std::int64_t failures_ = 0;
  std::vector<Permutation> generators_;
  // Each is a quotient of the one before.
  std::vector<Quotient> chain_;
  // On the last of them.
  std::optional<Piece> inner_;
  std::unique_ptr<SearchMethod> search_;
  std::int64_t work_left_ = 0;
  // Of this turn.
  std::int64_t work_ = 0;
  Weight peak_ = 0;
};

}  // namespace

std::unique_ptr<SearchMethod> quotient_search(Piece& piece) {
  if (load_of(piece.graph.rows()) > kLargestLoad) return nullptr;
  // Vertices that differ in weight or degree are no images of each other.
  std::vector<std::pair<Weight, std::size_t>> kinds;
  kinds.reserve(piece.size());
  for (LocalId v = 0; v < piece.size(); ++v)
    kinds.emplace_back(piece.weights()[v], piece.graph.neighbours(v).size());
  std::sort(kinds.begin(), kinds.end());
  const auto distinct = std::unique(kinds.begin(), kinds.end()) - kinds.begin();
  return 3 * distinct > 2 * std::int64_t{piece.size()} ? nullptr
                                                       : std::make_unique<QuotientSearch>(piece);
}

}  // namespace disredu
