#include "exact/dense_search.hpp"

#include <cmath>
#include <numeric>

#include "base/vectorised.hpp"
#include "exact/dense_cover.hpp"
#include "exact/tuning.hpp"

namespace disredu {

class DenseSearch::Level {
 public:
  enum class Stop : std::uint8_t { kFinished, kPaused, kHandsDown };

  explicit Level(std::size_t index) : width_index(index) {}
  Level(const Level&) = delete;
  Level& operator=(const Level&) = delete;
  virtual ~Level() = default;

  // Takes up what was handed down.
  virtual void load(Common& common) = 0;
  virtual Stop advance(Common& common) = 0;
  [[nodiscard]] virtual Weight bound() const = 0;
  virtual std::optional<Subproblem> split(const Common& common) = 0;

  const std::size_t width_index;
};

namespace {

using namespace tuning::levels;

using Common = DenseSearch::Common;
using Level = DenseSearch::Level;

constexpr std::array<std::size_t, 7> kWidths = {1, 2, 4, 8, 16, 48, kMaxDenseVertices / 64};
constexpr std::int64_t kWorkPerClockReading = 1 << 16;
// Below this, a node's fraction is shared evenly.
constexpr double kNegligibleFraction = 1e-6;

template <std::size_t Index>
class LevelOf final : public Level {
 public:
  LevelOf() : Level(Index) {}

  void load(Common& common) override {
    vectorised([&] { copy_graph(common); });
    must_enter_ = true;
    frames_.clear();
    branches_.clear();
  }

  Stop advance(Common& common) override {
    const Stop stop = vectorised([&] { return search(common); });
    common.work -= std::exchange(cover_.work, 0);
    return stop;
  }

  [[nodiscard]] Weight bound() const override {
    Weight bound = 0;
    for (const Frame& frame : frames_) {
      if (frame.end > frame.begin) bound = std::max(bound, branches_[frame.end - 1].bound);
    }
    return bound;
  }

  std::optional<Subproblem> split(const Common& common) override {
    for (Frame& frame : frames_) {
      if (frame.end == frame.begin) continue;
      const Node node = take_branch(frame);
      Subproblem part = {{common.path.begin(), common.path.begin() + frame.depth},
                         {},
                         node.weight,
                         node.bound,
                         node.fraction,
                         /*may_be_symmetric=*/false};
      part.chosen.push_back(ids_[branches_[frame.end].vertex]);
      node.open.for_each([&](int v) { part.open.push_back(ids_[v]); });
      return part;
    }
    return std::nullopt;
  }

 private:
  static constexpr std::size_t kWords = kWidths[Index];
  using Set = BitSet<kWords>;

  struct Node {
    Set open;
    Weight weight;
    Weight bound;
    double fraction;
  };
  // The sets with this vertex, and with none of the frame's later branches.
  struct Branch {
    int vertex;
    Weight bound;
    double fraction;
  };
  struct Frame {
    Set open;
    Weight weight;
    std::ptrdiff_t depth;
    std::size_t begin;
    std::size_t end;
  };

  void copy_graph(Common& common) {
    ids_.swap(common.handed_down.open);
    const DenseGraph& ordered = common.copier.ordered_subgraph(common.graph, ids_);
    cover_.vertices.resize(ids_.size());
    for (std::size_t i = 0; i < ids_.size(); ++i) {
      auto& vertex = cover_.vertices[i] = {{}, common.graph.weights[ids_[i]], 0};
      for (std::size_t w = 0; w < kWords; ++w)
        vertex.row.words[w] = w < ordered.words() ? ordered.row(i)[w] : 0;
    }
    cover_.work += static_cast<std::int64_t>(ids_.size() *
                                             (8 + (common.graph.words() / 4) + (ids_.size() / 24)));
  }

  Node take_branch(Frame& frame) {
    const Branch& branch = branches_[--frame.end];
    const auto& vertex = cover_.vertices[branch.vertex];
    frame.open.drop(branch.vertex);
    return {frame.open - vertex.row, frame.weight + vertex.weight, branch.bound, branch.fraction};
  }

  // Covers the branches' vertices too, so that the bound falls as they are finished.
  void bound_branches(const Frame& frame, Set left, Weight bound) {
    while (left.first() >= 0) {
      finished_.clear();
      bound += cover_.add_clique(left, kMaxWeightSum, [&](int v) { finished_.push_back(v); });
      for (const int v : finished_) cover_.vertices[v].uncovered = -bound;
    }
    Weight highest = 0;
    for (std::size_t i = frame.begin; i < frame.end; ++i) {
      highest = std::max(highest, -cover_.vertices[branches_[i].vertex].uncovered);
      branches_[i].bound = std::min(branches_[i].bound, highest);
    }
  }

  // A subtree grows like a power of its number of vertices, and the higher the deeper it is.
  void weigh_branches(const Frame& frame, double fraction, Weight needed) {
    Weight total = 0;
    frame.open.for_each([&](int v) { total += cover_.vertices[v].weight; });
    const auto size = static_cast<double>(frame.open.count());
    const double power =
        std::min(static_cast<double>(needed) * size / static_cast<double>(total), 32.0);
    Set open = frame.open;
    double sum = 0;
    for (std::size_t i = frame.end; i-- > frame.begin;) {
      const auto left =
          static_cast<double>((open - cover_.vertices[branches_[i].vertex].row).count());
      sum += branches_[i].fraction = std::pow(left / size, power);
      open.drop(branches_[i].vertex);
    }
    for (std::size_t i = frame.begin; i < frame.end; ++i) branches_[i].fraction *= fraction / sum;
  }

  // Returns false if it hands the node down instead.
  bool enter(Common& common, const Node& node, bool is_root) {
    if (node.weight > common.to_beat) {
      common.to_beat = node.weight;
      common.found = common.path;
    }
    const Set left = cover_.cover(node.open, common.to_beat - node.weight);
    const std::size_t count = left.count();
    if (count == 0) {
      common.fraction_done += node.fraction;
      return true;
    }
    if (!is_root && static_cast<std::int64_t>(count) >= kBranchesForReordering &&
        static_cast<std::int64_t>(node.open.count()) >= kLeastReorderedSize) {
      Subproblem& part = common.handed_down;
      part.open.clear();
      node.open.for_each([&](int v) { part.open.push_back(ids_[v]); });
      std::tie(part.weight, part.bound, part.fraction) =
          std::tie(node.weight, node.bound, node.fraction);
      return false;
    }
    const std::size_t begin = frames_.empty() ? 0 : frames_.back().end;
    branches_.resize(begin);
    left.for_each([&](int v) {
      branches_.push_back({v, node.bound, node.fraction / static_cast<double>(count)});
    });
    frames_.push_back({node.open, node.weight, static_cast<std::ptrdiff_t>(common.path.size()),
                       begin, branches_.size()});
    if (is_root && node.fraction > kNegligibleFraction) {
      bound_branches(frames_.back(), left, common.to_beat);
      weigh_branches(frames_.back(), node.fraction, common.to_beat - node.weight);
    }
    return true;
  }

  Stop search(Common& common) {
    Node node{};
    bool is_root = std::exchange(must_enter_, false);
    if (is_root) {
      node = {{}, common.handed_down.weight, common.handed_down.bound, common.handed_down.fraction};
      for (std::size_t v = 0; v < ids_.size(); ++v) node.open.add(v);
    }
    for (;; is_root = false) {
      if (!is_root) {
        while (!frames_.empty() && frames_.back().end == frames_.back().begin) frames_.pop_back();
        if (frames_.empty()) return Stop::kFinished;
        if (cover_.work >= common.work) return Stop::kPaused;
        Frame& frame = frames_.back();
        node = take_branch(frame);
        common.path.resize(frame.depth);
        common.path.push_back(ids_[branches_[frame.end].vertex]);
      }
      if (node.bound <= common.to_beat) {
        common.fraction_done += node.fraction;
      } else if (!enter(common, node, is_root)) {
        return Stop::kHandsDown;
      }
    }
  }

  std::vector<LocalId> ids_;
  DenseCover<kWords> cover_;
  std::vector<Frame> frames_;
  std::vector<Branch> branches_;
  std::vector<int> finished_;
  bool must_enter_ = false;
};

template <std::size_t Index = 0>
std::unique_ptr<Level> new_level(std::size_t index) {
  if constexpr (Index + 1 < kWidths.size()) {
    if (index > Index) return new_level<Index + 1>(index);
  }
  return std::make_unique<LevelOf<Index>>();
}

}  // namespace

DenseSearch::DenseSearch(const DenseGraph& graph) : common_{graph} {
  static_assert(kWidthCount == kWidths.size());
}

DenseSearch::~DenseSearch() = default;

void DenseSearch::begin(Subproblem subproblem) {
  while (!levels_.empty()) ascend();
  common_.path = std::move(subproblem.chosen);
  common_.handed_down = std::move(subproblem);
  must_descend_ = true;
}

void DenseSearch::descend() {
  std::size_t index = 0;
  while (64 * kWidths[index] < common_.handed_down.open.size()) ++index;
  std::vector<std::unique_ptr<Level>>& spare = spare_levels_[index];
  if (spare.empty()) {
    levels_.push_back(new_level(index));
  } else {
    levels_.push_back(std::move(spare.back()));
    spare.pop_back();
  }
  levels_.back()->load(common_);
}

void DenseSearch::ascend() {
  spare_levels_[levels_.back()->width_index].push_back(std::move(levels_.back()));
  levels_.pop_back();
}

bool DenseSearch::advance(std::int64_t& work, Weight to_beat) {
  common_.to_beat = std::max(common_.to_beat, to_beat);
  common_.work = work;
  Level::Stop stop = Level::Stop::kFinished;
  while (stop != Level::Stop::kPaused && (must_descend_ || !levels_.empty())) {
    if (must_descend_) descend();
    stop = levels_.back()->advance(common_);
    must_descend_ = stop == Level::Stop::kHandsDown;
    if (stop == Level::Stop::kFinished) ascend();
  }
  work = common_.work;
  return levels_.empty();
}

Weight DenseSearch::bound() const {
  Weight bound = common_.to_beat;
  for (const std::unique_ptr<Level>& level : levels_) bound = std::max(bound, level->bound());
  return bound;
}

std::optional<Subproblem> DenseSearch::split() {
  for (const std::unique_ptr<Level>& level : levels_) {
    if (std::optional<Subproblem> part = level->split(common_)) return part;
  }
  return std::nullopt;
}

DenseOutcome search_dense(const DenseGraph& graph, Weight to_beat, std::int64_t& budget,
                          Monitor& monitor) {
  Subproblem all;
  all.open.resize(graph.size());
  std::iota(all.open.begin(), all.open.end(), 0);
  DenseSearch search(graph);
  search.begin(std::move(all));
  while (true) {
    std::int64_t slice = std::min(budget, kWorkPerClockReading);
    budget -= slice;
    const bool is_finished = search.advance(slice, to_beat);
    budget += slice;
    if (is_finished || budget <= 0 || monitor.should_stop()) break;
  }
  return {search.take_found(), search.to_beat(), search.bound()};
}

}  // namespace disredu
