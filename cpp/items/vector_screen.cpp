// Vectors are compared in 16-bit integers, a stretch of coordinates at a time, until their distance
// so far rules a conflict out. No conflict is lost on the way to those integers:
// - A vector is moved into a ball. That brings no two further apart, since a ball is convex.
// - Each coordinate is rounded, which moves a vector by at most half the root of the dimension.
// A pair within that margin of the radius is decided on the vectors themselves.
#include <array>
#include <cmath>

#include "items/processors.hpp"
#include "items/screen.hpp"
#include "items/sharing.hpp"

namespace disredu {
namespace {

// The radius of the ball. Sums of products within it fit 32 bits.
constexpr double kBall = 1 << 14;
constexpr std::int32_t kOutOfReach = 1 << 30;
// A tile compares a group of questions with a panel of items. Its sums fill eight registers.
constexpr std::size_t kGroup = 4;
constexpr std::size_t kRegistersPerPanel = 2;
// Whole panels, of any width.
constexpr std::size_t kVectorsPerTask = 2048;

void read_vector(const Items& items, LocalId v, Buffer<double>& into) {
  if (items.traits.exist()) return items.traits.direction(v, into);
  into.assign(items.place(v), items.place(v + 1));
}

GlobalId label_of(const Items& items, LocalId v) {
  return items.traits.exist() ? items.traits.labels[v] : 0;
}

bool conflict(const Items& some, LocalId a, const Items& others, LocalId b) {
  return some.shape.meet(some.place(a), others.place(b)) ||
         are_alike(some.traits, a, others.traits, b);
}

// The way from vectors to integers. A sample decides how precise they are and how long a stretch
// is, and nothing else. A step is two coordinates.
class Rounding {
 public:
  Rounding(const Items& items, double radius, std::size_t pairs_per_tile) {
    std::vector<Buffer<double>> sample(
        std::min<std::size_t>(tuning::screens::kSampleSize, items.size()));
    for (std::size_t i = 0; i < sample.size(); ++i)
      read_vector(items, i * items.size() / sample.size(), sample[i]);
    const std::size_t dimension = sample.empty() ? 0 : sample[0].size();
    // Halves, whose differences cannot overflow.
    half_centre_.assign(dimension, 0);
    for (const Buffer<double>& vector : sample) {
      for (std::size_t i = 0; i < dimension; ++i)
        half_centre_[i] += vector[i] / 2 / static_cast<double>(sample.size());
    }
    Buffer<double> variances(dimension, 0);
    Buffer<double> squares(sample.size() + 1, 0);
    for (std::size_t k = 0; k < sample.size(); ++k) {
      for (std::size_t i = 0; i < dimension; ++i) {
        const double gap = (sample[k][i] / 2) - half_centre_[i];
        variances[i] += gap * gap;
        squares[k] += gap * gap;
      }
    }
    axes_ = all_below(dimension);
    std::stable_sort(axes_.begin(), axes_.end(),
                     [&](LocalId a, LocalId b) { return variances[a] > variances[b]; });
    std::sort(squares.begin(), squares.end());
    const double usual = 2 * std::sqrt(squares[squares.size() * 9 / 10]);
    const double half_offset =
        std::sqrt(sum_of_squares(dimension, [&](std::size_t i) { return half_centre_[i]; }));
    // No direction lies further from the centre.
    const double furthest = items.traits.exist() ? 1.001 + (2 * half_offset) : INFINITY;
    // Around a crowd, the ball must still be wide enough to keep all others apart from it.
    const double ball = std::min(2 * std::max(usual, radius), furthest);
    scale_ = kBall / std::max({ball, radius / 2, 1e-150});
    const double margin = std::sqrt(static_cast<double>(dimension)) + 1;
    possible = std::llround(std::pow((radius * scale_) + margin, 2));
    certain = radius * scale_ > margin ? std::llround(std::pow((radius * scale_) - margin, 2)) : -1;
    choose_stretches(shares_left(sample, radius), static_cast<double>(pairs_per_tile));
  }

  // Writes the coordinates of all stretches. Returns whether the vector lay in the ball. It is
  // changed.
  bool round(Buffer<double>& vector, Buffer<std::int16_t>& into) const {
    const std::size_t dimension = axes_.size();
    for (std::size_t i = 0; i < dimension; ++i) {
      const double moved = ((vector[i] / 2) - half_centre_[i]) * (2 * scale_);
      vector[i] = std::max(-kBall, std::min(moved, kBall));
    }
    const double square = sum_of_squares(dimension, [&](std::size_t i) { return vector[i]; });
    const bool is_inside = square < kBall * kBall;
    const double shrinking = is_inside ? 1 : kBall / std::sqrt(square);
    into.assign(2 * steps * stretches, 0);
    for (std::size_t i = 0; i < dimension; ++i)
      into[i] = static_cast<std::int16_t>(std::nearbyint(vector[axes_[i]] * shrinking));
    return is_inside;
  }

  // On which side of the centre it lies, along the first axes.
  [[nodiscard]] std::uint32_t sides_of(const Buffer<double>& vector) const {
    std::uint32_t sides = 0;
    for (std::size_t i = 0; i < std::min<std::size_t>(axes_.size(), 32); ++i)
      sides = (2 * sides) + (vector[axes_[i]] / 2 > half_centre_[axes_[i]] ? 1 : 0);
    return sides;
  }

  std::size_t stretches = 1;
  // Of each stretch.
  std::size_t steps = 0;
  // Squared distances. The second holds for two that did not have to be moved into the ball.
  std::int32_t possible;
  std::int32_t certain;

 private:
  // For each step, the share of the sample's pairs that those before it do not tell apart.
  [[nodiscard]] Buffer<double> shares_left(const std::vector<Buffer<double>>& sample,
                                           double radius) const {
    constexpr std::size_t kPartners = 16;
    Buffer<double> left((axes_.size() + 1) / 2, 0);
    double pairs = 0;
    for (std::size_t a = 0; a < sample.size(); ++a) {
      for (std::size_t b = a + 1; b < std::min(a + kPartners, sample.size()); ++b, ++pairs) {
        double square = 0;
        for (std::size_t i = 0; i < axes_.size() && square <= radius * radius; ++i) {
          left[i / 2] += i % 2 == 0 ? 1 : 0;
          square += std::pow(sample[a][axes_[i]] - sample[b][axes_[i]], 2);
        }
      }
    }
    for (double& each : left) each /= std::max(pairs, 1.0);
    return left;
  }

  // A tile goes on while any of its pairs is left.
  void choose_stretches(const Buffer<double>& left, double pairs_per_tile) {
    double least = INFINITY;
    // Each stretch also stores a square, so short ones would take much memory.
    for (std::size_t count = 1; count <= 1 + (left.size() / 8); ++count) {
      const std::size_t length = (left.size() + count - 1) / count;
      double begun = 1;
      for (std::size_t step = length; step < left.size(); step += length)
        begun += 1 - std::pow(1 - left[step], pairs_per_tile);
      const double cost = begun * (static_cast<double>(length) + tuning::screens::kStepsPerTest);
      if (cost < least) std::tie(least, stretches, steps) = std::tuple(cost, count, length);
    }
  }

  Buffer<double> half_centre_;
  // Those that tell most come first.
  Buffer<LocalId> axes_;
  double scale_;
};

// By label, and then so that near vectors come together. Fewer tiles then hold a near pair.
Buffer<LocalId> arranged(const Items& items, const Rounding& rounding) {
  std::vector<std::tuple<GlobalId, std::uint32_t, LocalId>> keys(items.size());
  share_out(items.traits.threads, items.size(), kVectorsPerTask, [&](auto begin, auto end, int) {
    Buffer<double> vector;
    for (LocalId v = begin; v < end; ++v) {
      read_vector(items, v, vector);
      keys[v] = {label_of(items, v), rounding.sides_of(vector), v};
    }
  });
  std::sort(keys.begin(), keys.end());
  Buffer<LocalId> order;
  for (const auto& key : keys) order.push_back(std::get<2>(key));
  return order;
}

// Rounded vectors, Width side by side: a row for each step of a stretch, and then one with a number
// that follows from the squared length so far. All first stretches lie together, as most tiles read
// no other.
template <std::size_t Width>
class Packed {
 public:
  Packed(const Rounding& rounding, std::size_t count)
      : squares(count),
        are_inside(count),
        stride(((count + Width - 1) / Width) * Width * (rounding.steps + 1)),
        rounding_(rounding),
        words_((stride * rounding.stretches) + kLine) {
    void* first = words_.data();
    std::size_t room = words_.size() * sizeof(std::int32_t);
    first_ = static_cast<std::int32_t*>(std::align(kLine * sizeof(std::int32_t), 0, first, room));
  }

  // Packs the vectors which[begin] up to which[end]. The last one is followed by padding.
  template <class Closing>
  void fill(const Items& items, Span<const LocalId> which, std::size_t begin, std::size_t end,
            const Closing& closing, std::int32_t padding) {
    const std::size_t steps = rounding_.steps;
    Buffer<double> vector;
    Buffer<std::int16_t> rounded;
    for (std::size_t i = begin; i < end || i % Width != 0; ++i) {
      if (i < end) {
        read_vector(items, which[i], vector);
        are_inside[i] = rounding_.round(vector, rounded);
      } else {
        std::fill(rounded.begin(), rounded.end(), 0);
      }
      std::int32_t square = 0;
      for (std::size_t stretch = 0; stretch < rounding_.stretches; ++stretch) {
        const std::int16_t* own = rounded.data() + (2 * steps * stretch);
        std::int32_t* column = rows(i / Width) + (stretch * stride) + (i % Width);
        for (std::size_t k = 0; k < 2 * steps; ++k) square += own[k] * own[k];
        for (std::size_t k = 0; k < steps; ++k) load_lanes(column[k * Width], own + (2 * k));
        column[steps * Width] = i < end ? closing(square) : padding;
      }
      if (i < end) squares[i] = square;
    }
  }

  // The first stretch of Width vectors. The next is `stride` further on.
  [[nodiscard]] std::int32_t* rows(std::size_t bundle) const {
    return first_ + (bundle * Width * (rounding_.steps + 1));
  }

  Buffer<std::int32_t> squares;
  Mask are_inside;
  std::size_t stride;

 private:
  // Words in a cache line.
  static constexpr std::size_t kLine = 16;

  const Rounding& rounding_;
  Buffer<std::int32_t> words_;
  std::int32_t* first_;
};

// The positions from `first` up to `last`.
struct Positions {
  void add(const Positions& more) {
    first = std::min(first, more.first);
    last = std::max(last, more.last);
  }

  std::size_t first = SIZE_MAX;
  std::size_t last = 0;
};

// One call of find().
struct Inquiry {
  const Items& own;
  const Items& items;
  Span<const LocalId> questions;
  Buffer<Screen::Match>& matches;
  // Each stretch closes with the least of a.b - b.b / 2 for a conflict.
  Packed<kGroup> groups;
  // For each group, those whose labels it has.
  std::vector<Positions> ranges;
};

template <class Processor>
class VectorScreen final : public Screen {
 public:
  VectorScreen(const Items& items, const Rounding& rounding)
      : Screen(arranged(items, rounding)), rounding_(rounding), panels_(rounding_, items.size()) {
    for (const LocalId v : order()) labels_.push_back(label_of(items, v));
    const auto half = [](std::int32_t square) { return square / 2; };
    const auto pack = [&](std::size_t begin, std::size_t end, int /*thread*/) {
      Processor::run([&] { panels_.fill(items, span_of(order()), begin, end, half, kOutOfReach); });
    };
    share_out(items.traits.threads, items.size(), kVectorsPerTask, pack);
  }

  std::int64_t find(const Items& own, const Items& items, Span<const LocalId> questions,
                    LocalId first, Buffer<Match>& matches) const override {
    if (order().empty()) return 0;
    Inquiry inquiry = {own, items, questions, matches, {rounding_, questions.size()}, {}};
    inquiry.ranges.resize((questions.size() + kGroup - 1) / kGroup);
    for (std::size_t i = 0; i < questions.size(); ++i) {
      const auto [begin, end] =
          std::equal_range(labels_.begin() + first, labels_.end(), label_of(items, questions[i]));
      inquiry.ranges[i / kGroup].add({static_cast<std::size_t>(begin - labels_.begin()),
                                      static_cast<std::size_t>(end - labels_.begin())});
    }
    const auto least = [&](std::int32_t square) { return ((square - rounding_.possible) / 2) - 1; };
    Processor::run([&] {
      inquiry.groups.fill(items, questions, 0, questions.size(), least, kOutOfReach / 2);
    });
    const std::size_t compared = Processor::run([&] { return scan(inquiry); }) * kPanel / 32;
    return static_cast<std::int64_t>((compared + (questions.size() * rounding_.stretches)) *
                                     rounding_.steps);
  }

 private:
  using Lanes = typename Processor::Lanes;
  static constexpr std::size_t kPanel = kRegistersPerPanel * Processor::kLanes;
  using Tile = std::array<std::array<std::int32_t, kPanel>, kGroup>;

  // A panel stays in the cache while all questions pass it. Returns the stretches compared.
  std::size_t scan(Inquiry& inquiry) const {
    Positions all;
    for (const Positions& range : inquiry.ranges) all.add(range);
    std::size_t compared = 0;
    for (std::size_t start = all.first / kPanel * kPanel; start < all.last; start += kPanel) {
      check_interrupt_at(start);
      for (std::size_t group = 0; group < inquiry.ranges.size(); ++group) {
        const auto [first, last] = inquiry.ranges[group];
        if (start + kPanel > first && start < last) compared += compare(inquiry, group, start);
      }
    }
    return compared;
  }

  std::size_t compare(Inquiry& inquiry, std::size_t group, std::size_t start) const {
    Lanes sums[kGroup][kRegistersPerPanel] = {};
    Lanes left;
    Lanes right;
    const auto load_row = [&](const std::int32_t* row) {
      load_lanes(left, row);
      load_lanes(right, row + Processor::kLanes);
    };
    for (std::size_t stretch = 0;;) {
      const std::int32_t* panel = panels_.rows(start / kPanel) + (stretch * panels_.stride);
      const std::int32_t* asked = inquiry.groups.rows(group) + (stretch * inquiry.groups.stride);
      for (const std::int32_t* end = panel + (rounding_.steps * kPanel); panel != end;) {
        load_row(std::exchange(panel, panel + kPanel));
#pragma GCC unroll 4
        for (auto& row : sums) {
          Processor::add_products(row[0], left, *asked);
          Processor::add_products(row[1], right, *asked++);
        }
      }
      load_row(panel);
      Lanes all = ~Lanes{};
#pragma GCC unroll 4
      for (std::size_t row = 0; row < kGroup; ++row)
        all &= (sums[row][0] - left - asked[row]) & (sums[row][1] - right - asked[row]);
      if (Processor::signs(all) == first_bits(Processor::kLanes)) return stretch + 1;
      if (++stretch < rounding_.stretches) continue;
      Tile closeness;
      std::array<Bits, kGroup> passed{};
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kGroup * kRegistersPerPanel; ++i) {
        const std::size_t lane = i % 2 * Processor::kLanes;
        const Lanes lanes = sums[i / 2][i % 2] - (i % 2 == 0 ? left : right);
        std::memcpy(&closeness[i / 2][lane], &lanes, sizeof(lanes));
        passed[i / 2] |= Processor::signs(~(lanes - asked[i / 2])) << lane;
      }
      decide(inquiry, group, start, passed, closeness);
      return stretch;
    }
  }

  [[gnu::noinline]] void decide(Inquiry& inquiry, std::size_t group, std::size_t start,
                                const std::array<Bits, kGroup>& passed,
                                const Tile& closeness) const {
    for (std::size_t row = 0; row < kGroup; ++row) {
      const auto i = static_cast<LocalId>((group * kGroup) + row);
      if (passed[row] == 0) continue;
      const LocalId a = inquiry.questions[i];
      const GlobalId label = label_of(inquiry.items, a);
      // Above this closeness, two within the ball conflict.
      const std::int32_t enough = inquiry.groups.are_inside[i]
                                      ? ((inquiry.groups.squares[i] - rounding_.certain) / 2) + 1
                                      : INT32_MAX;
      for_each_bit(passed[row], [&](int lane) {
        const auto position = static_cast<LocalId>(start + lane);
        if (label != labels_[position]) return;
        if ((closeness[row][lane] > enough && panels_.are_inside[position]) ||
            conflict(inquiry.items, a, inquiry.own, order()[position]))
          inquiry.matches.emplace_back() = {i, position};
      });
    }
  }

  Rounding rounding_;
  // Each stretch closes with half the square so far.
  Packed<kPanel> panels_;
  Buffer<GlobalId> labels_;
};

}  // namespace

std::unique_ptr<Screen> screen_of_vectors(const Items& items) {
  const double radius = items.traits.exist() ? items.traits.chord()
                                             : std::sqrt(items.shape.limit) / items.shape.scale;
  return with_processor([&](auto processor) -> std::unique_ptr<Screen> {
    const Rounding rounding(items, radius, kGroup * kRegistersPerPanel * processor.kLanes);
    return std::make_unique<VectorScreen<decltype(processor)>>(items, rounding);
  });
}

}  // namespace disredu
