// Vectors are compared in 16-bit integers, a stretch of coordinates at a time, until their distance
// so far rules a conflict out. No conflict is lost on the way to those integers:
// - A vector is moved into a ball. That brings no two further apart, since a ball is convex.
// - Each coordinate is rounded, which moves a vector by at most half the root of the dimension.
// A pair within that margin of the radius is decided on the vectors themselves.
#include <array>
#include <cmath>
#include <cstring>

#include "base/bits.hpp"
#include "base/interrupt.hpp"
#include "base/vectorised.hpp"
#include "items/screen.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace disredu {
namespace {

// The radius of the ball. Sums of products within it fit 32 bits.
constexpr double kBall = 1 << 14;
constexpr std::size_t kSampleSize = 256;
// A panel holds this many items, side by side. A step is two coordinates.
constexpr std::size_t kPanel = 16;
constexpr std::size_t kLanes = 8;
constexpr std::size_t kStepsPerStretch = 16;
constexpr std::size_t kQuestionsAtOnce = 4;
constexpr std::int32_t kOutOfReach = 1 << 30;

using Lanes [[gnu::vector_size(32)]] = std::int32_t;
using StoredLanes [[gnu::vector_size(32), gnu::aligned(4), gnu::may_alias]] = std::int32_t;

const StoredLanes* lanes_at(const void* place) { return static_cast<const StoredLanes*>(place); }

// Each lane holds the two coordinates of a step.
struct AnyProcessor {
  static void add_products(Lanes& sums, const Lanes& steps, std::int32_t step) {
    const auto low = [](std::int32_t both) { return static_cast<std::int16_t>(both); };
    for (std::size_t i = 0; i < kLanes; ++i)
      sums[i] += (low(steps[i]) * low(step)) + ((steps[i] >> 16) * (step >> 16));
  }
  static bool are_negative(const Lanes& lanes) {
    std::int32_t all = -1;
    for (std::size_t i = 0; i < kLanes; ++i) all &= lanes[i];
    return all < 0;
  }
};

#ifdef __x86_64__
struct Avx2 {
  [[gnu::target("avx2")]] static void add_products(Lanes& sums, const Lanes& steps,
                                                   std::int32_t step) {
    sums += (Lanes)_mm256_madd_epi16((__m256i)steps, _mm256_set1_epi32(step));
  }
  [[gnu::target("avx2")]] static bool are_negative(const Lanes& lanes) {
    return _mm256_movemask_ps((__m256)lanes) == (1 << kLanes) - 1;
  }
};
#else
using Avx2 = AnyProcessor;
#endif

void read_vector(const Items& items, LocalId v, Buffer<double>& into) {
  if (items.traits.exist()) return items.traits.direction(v, into);
  into.assign(items.place(v), items.place(v + 1));
}

GlobalId label_of(const Items& items, LocalId v) {
  return items.traits.exist() ? items.traits.labels[v] : 0;
}

Buffer<LocalId> by_label(const Items& items) {
  Buffer<LocalId> order = all_below(items.size());
  std::stable_sort(order.begin(), order.end(),
                   [&](LocalId a, LocalId b) { return label_of(items, a) < label_of(items, b); });
  return order;
}

// The way from vectors to integers. A sample decides how precise they are, and nothing else.
class Rounding {
 public:
  Rounding(const Items& items, double radius) {
    std::vector<Buffer<double>> sample(std::min<std::size_t>(kSampleSize, items.size()));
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
    scale_ = kBall / std::max({2 * usual, radius, 1e-150});
    const double margin = std::sqrt(static_cast<double>(dimension)) + 1;
    possible_ = std::llround(std::pow((radius * scale_) + margin, 2));
    certain_ =
        radius * scale_ > margin ? std::llround(std::pow((radius * scale_) - margin, 2)) : -1;
  }

  [[nodiscard]] std::size_t steps() const { return (axes_.size() + 1) / 2; }
  [[nodiscard]] std::size_t stretches() const {
    return (steps() + kStepsPerStretch - 1) / kStepsPerStretch;
  }
  // Squared distances. The second holds for two that did not have to be moved into the ball.
  [[nodiscard]] std::int32_t possible() const { return possible_; }
  [[nodiscard]] std::int32_t certain() const { return certain_; }

  // Writes the steps, and the squared length after each stretch, both with a stride. Returns
  // whether the vector lay in the ball. It is changed.
  bool round(Buffer<double>& vector, std::int32_t* steps, std::int32_t* squares,
             std::size_t stride) const {
    for (std::size_t i = 0; i < axes_.size(); ++i)
      vector[i] = std::clamp(((vector[i] / 2) - half_centre_[i]) * (2 * scale_), -kBall, kBall);
    const double square = squared_length(vector);
    const bool is_inside = square < kBall * kBall;
    const double shrinking = is_inside ? 1 : kBall / std::sqrt(square);
    const auto whole = [&](std::size_t i) {
      return i < axes_.size() ? static_cast<std::int32_t>(std::lrint(vector[axes_[i]] * shrinking))
                              : 0;
    };
    std::int32_t sum = 0;
    for (std::size_t step = 0; step < this->steps(); ++step) {
      const std::int32_t low = whole(2 * step);
      const std::int32_t high = whole((2 * step) + 1);
      steps[step * stride] = (high * (1 << 16)) | (low & 0xffff);
      sum += (low * low) + (high * high);
      squares[step / kStepsPerStretch * stride] = sum;
    }
    return is_inside;
  }

 private:
  Buffer<double> half_centre_;
  // Those that tell most come first.
  Buffer<LocalId> axes_;
  double scale_;
  std::int32_t possible_;
  std::int32_t certain_;
};

// Up to kQuestionsAtOnce questions, side by side.
struct Questions {
  Buffer<std::int32_t> steps;
  // After each stretch, the least of a.b - b.b / 2 for a conflict.
  Buffer<std::int32_t> least;
  std::array<std::int32_t, kQuestionsAtOnce> squares{};
  std::array<bool, kQuestionsAtOnce> are_inside{};
  std::size_t count = 0;
  // The positions whose labels they have.
  std::size_t first = SIZE_MAX;
  std::size_t last = 0;
};

class VectorScreen final : public Screen {
 public:
  explicit VectorScreen(const Items& items)
      : Screen(by_label(items)),
        rounding_(items, items.traits.exist() ? items.traits.chord()
                                              : std::sqrt(items.shape.limit) / items.shape.scale),
        steps_(rounding_.steps()),
        stretches_(rounding_.stretches()),
        panels_((items.size() + kPanel - 1) / kPanel * kPanel * steps_, 0),
        half_squares_((items.size() + kPanel - 1) / kPanel * kPanel * stretches_, kOutOfReach) {
    Buffer<double> vector;
    for (std::size_t i = 0; i < items.size(); ++i) {
      check_interrupt_at(i * 16);
      read_vector(items, order()[i], vector);
      std::int32_t* squares = &half_squares_[(i / kPanel * kPanel * stretches_) + (i % kPanel)];
      are_inside_.push_back(rounding_.round(
          vector, &panels_[(i / kPanel * kPanel * steps_) + (i % kPanel)], squares, kPanel));
      for (std::size_t stretch = 0; stretch < stretches_; ++stretch) squares[stretch * kPanel] /= 2;
      labels_.push_back(label_of(items, order()[i]));
    }
  }

  std::int64_t find(const Items& own, const Items& items, Span<const LocalId> questions,
                    LocalId first, Buffer<Match>& matches) const override {
    if (order().empty()) return 0;
    const std::vector<Questions> groups = prepare(items, questions, first);
    const auto decide = [&](std::size_t group, std::size_t row, std::size_t position,
                            std::int32_t closeness) {
      const auto question = static_cast<LocalId>((group * kQuestionsAtOnce) + row);
      const LocalId a = questions[question];
      const LocalId b = order()[position];
      if (label_of(items, a) != labels_[position]) return;
      const bool is_certain = groups[group].are_inside[row] && are_inside_[position] &&
                              groups[group].squares[row] - (2 * closeness) < rounding_.certain();
      if (is_certain || own.shape.meet(items.place(a), own.place(b)) ||
          are_alike(items.traits, a, own.traits, b))
        matches.push_back({question, static_cast<LocalId>(position)});
    };
    const std::int64_t stretches = has_avx2()
                                       ? vectorised([&] { return scan<Avx2>(groups, decide); })
                                       : scan<AnyProcessor>(groups, decide);
    return (8 * stretches) + static_cast<std::int64_t>(questions.size() * steps_);
  }

 private:
  [[nodiscard]] std::vector<Questions> prepare(const Items& items, Span<const LocalId> questions,
                                               LocalId first) const {
    std::vector<Questions> groups((questions.size() + kQuestionsAtOnce - 1) / kQuestionsAtOnce);
    Buffer<double> vector;
    for (std::size_t i = 0; i < questions.size(); ++i) {
      Questions& group = groups[i / kQuestionsAtOnce];
      const std::size_t row = group.count++;
      group.steps.resize(steps_ * kQuestionsAtOnce, 0);
      group.least.resize(stretches_ * kQuestionsAtOnce, kOutOfReach / 2);
      read_vector(items, questions[i], vector);
      group.are_inside[row] =
          rounding_.round(vector, &group.steps[row], &group.least[row], kQuestionsAtOnce);
      for (std::size_t stretch = 0; stretch < stretches_; ++stretch) {
        std::int32_t& least = group.least[(stretch * kQuestionsAtOnce) + row];
        group.squares[row] = least;
        least = ((least - rounding_.possible()) / 2) - 1;
      }
      const auto [begin, end] =
          std::equal_range(labels_.begin() + first, labels_.end(), label_of(items, questions[i]));
      group.first = std::min<std::size_t>(group.first, begin - labels_.begin());
      group.last = std::max<std::size_t>(group.last, end - labels_.begin());
    }
    return groups;
  }

  // A panel stays in the cache while all questions pass it. Returns the stretches compared.
  template <class Processor, class Decide>
  std::int64_t scan(const std::vector<Questions>& groups, const Decide& decide) const {
    std::size_t first = SIZE_MAX;
    std::size_t last = 0;
    for (const Questions& group : groups)
      std::tie(first, last) = std::pair(std::min(first, group.first), std::max(last, group.last));
    std::int64_t compared = 0;
    for (std::size_t start = first / kPanel * kPanel; start < last; start += kPanel) {
      check_interrupt_at(start / 2);
      for (std::size_t i = 0; i < groups.size(); ++i) {
        if (start + kPanel <= groups[i].first || start >= groups[i].last) continue;
        compared +=
            compare<Processor>(groups[i], start, [&](auto... match) { decide(i, match...); });
      }
    }
    return compared;
  }

  template <class Processor, class Report>
  std::size_t compare(const Questions& group, std::size_t start, const Report& report) const {
    const StoredLanes* panel = lanes_at(&panels_[start * steps_]);
    const StoredLanes* halves = lanes_at(&half_squares_[start * stretches_]);
    const std::int32_t* asked = group.steps.data();
    const std::int32_t* least = group.least.data();
    Lanes sums[kQuestionsAtOnce][2] = {};
    std::size_t stretch = 0;
    for (std::size_t left = steps_;; halves += 2, least += kQuestionsAtOnce) {
      const std::size_t count = std::min(left, kStepsPerStretch);
      for (const StoredLanes* end = panel + (2 * count); panel != end; panel += 2) {
        const Lanes sides[2] = {panel[0], panel[1]};
#pragma GCC unroll 4
        for (auto& row : sums) {
          Processor::add_products(row[0], sides[0], *asked);
          Processor::add_products(row[1], sides[1], *asked++);
        }
      }
      ++stretch;
      Lanes signs = ~Lanes{};
#pragma GCC unroll 4
      for (std::size_t row = 0; row < kQuestionsAtOnce; ++row)
        signs &= (sums[row][0] - halves[0] - least[row]) & (sums[row][1] - halves[1] - least[row]);
      if (Processor::are_negative(signs)) return stretch;
      left -= count;
      if (left == 0) break;
    }
    std::array<std::int32_t, kQuestionsAtOnce * kPanel> closeness;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < 2 * kQuestionsAtOnce; ++i) {
      const Lanes lanes = sums[i / 2][i % 2] - halves[i % 2];
      std::memcpy(&closeness[i * kLanes], &lanes, sizeof(lanes));
    }
    Bits passed = 0;
    for (std::size_t i = 0; i < closeness.size(); ++i)
      passed |= Bits{closeness[i] >= least[i / kPanel]} << i;
    for (; passed != 0; passed &= passed - 1) {
      const auto i = static_cast<std::size_t>(__builtin_ctzll(passed));
      report(i / kPanel, start + (i % kPanel), closeness[i]);
    }
    return stretch;
  }

  Rounding rounding_;
  std::size_t steps_;
  std::size_t stretches_;
  Buffer<std::int32_t> panels_;
  Buffer<std::int32_t> half_squares_;
  Mask are_inside_;
  Buffer<GlobalId> labels_;
};

}  // namespace

std::unique_ptr<Screen> screen_of_vectors(const Items& items) {
  return std::make_unique<VectorScreen>(items);
}

}  // namespace disredu
