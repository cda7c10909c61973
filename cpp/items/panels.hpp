#pragma once

#include <array>
#include <cfloat>
#include <cmath>
#include <cstring>

#include "base/bits.hpp"
#include "comm/ask.hpp"
#include "items/traits.hpp"

// For rechecking: plain loops that hold one item against 64, in a way that no screen does.
namespace disredu {

inline constexpr std::size_t kPanelWidth = 64;

template <class T>
struct alignas(64) PanelRow : std::array<T, kPanelWidth> {};

inline void append_direction(const Traits& traits, LocalId v, Buffer<double>& scratch,
                             Buffer<float>& into) {
  traits.direction(v, scratch);
  into.resize(into.size() + scratch.size());
  std::copy_backward(scratch.begin(), scratch.end(), into.end());
}

// In rows.
inline Buffer<float> directions_of(const Traits& traits, Span<const LocalId> which) {
  Buffer<float> rows;
  Buffer<double> scratch;
  for (const LocalId v : which) {
    append_direction(traits, v, scratch, rows);
    rows.reserve(which.size() * scratch.size());
  }
  return rows;
}

// Squared distances to vectors within the unit ball, in floats.
class FloatPanel {
 public:
  // Coordinates whose rows fit the fastest cache.
  static constexpr std::size_t kStretch = 32;

  // More than the relative error of a squared distance.
  static double error(std::size_t dimension) {
    return static_cast<double>(dimension + 8) * FLT_EPSILON;
  }
  // More than the distance of two directions that are alike, once they are floats.
  static double reach(const Traits& traits) { return traits.chord() + (4 * FLT_EPSILON); }

  // Takes the first 64 of `count` rows. Lanes that are left lie far outside the ball.
  void load(const float* vectors, std::size_t count, std::size_t dimension) {
    rows_.resize(dimension);
    count = std::min(count, kPanelWidth);
    for (std::size_t i = 0; i < dimension; ++i) {
      rows_[i].fill(4);
      for (std::size_t k = 0; k < count; ++k) rows_[i][k] = vectors[(k * dimension) + i];
    }
  }

  // Adds the stretch that starts at a coordinate.
  void add_stretch(const float* vector, std::size_t start, PanelRow<float>& squares) const {
    PanelRow<float> sums = squares;
    for (std::size_t i = start; i < std::min(start + kStretch, rows_.size()); ++i) {
      for (std::size_t k = 0; k < kPanelWidth; ++k)
        sums[k] += (rows_[i][k] - vector[i]) * (rows_[i][k] - vector[i]);
    }
    squares = sums;
  }

 private:
  std::vector<PanelRow<float>> rows_;
};

// Both kinds of test take some questions, and then one panel of items after another. near() calls
// visit(question, lane) at least for the pairs that are alike, among up to 64 questions.
class VectorTest {
 public:
  VectorTest(const Traits& asked, Span<const LocalId> questions)
      : questions_(directions_of(asked, questions)),
        dimension_(questions_.size() / questions.size()),
        limit_(static_cast<float>(std::pow(FloatPanel::reach(asked), 2) *
                                  (1 + FloatPanel::error(dimension_)))) {}

  void load(const Traits& own, Span<const LocalId> members) {
    panel_.load(directions_of(own, members).data(), members.size(), dimension_);
  }

  template <class Visit>
  void near(std::size_t begin, std::size_t end, const Visit& visit) const {
    std::array<PanelRow<float>, kPanelWidth> squares;
    std::array<std::size_t, kPanelWidth> open{};
    std::size_t count = end - begin;
    std::iota(open.begin(), open.end(), 0);
    std::fill_n(squares.begin(), count, PanelRow<float>{});
    for (std::size_t start = 0; start < dimension_ && count > 0; start += FloatPanel::kStretch) {
      for (std::size_t i = 0, before = std::exchange(count, 0); i < before; ++i) {
        const std::size_t question = open[count] = open[i];
        panel_.add_stretch(&questions_[(begin + question) * dimension_], start, squares[question]);
        int within = 0;
        for (const float square : squares[question]) within += square <= limit_ ? 1 : 0;
        count += within > 0 ? 1 : 0;
      }
    }
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t k = 0; k < kPanelWidth; ++k) {
        if (squares[open[i]][k] <= limit_) visit(begin + open[i], k);
      }
    }
  }

 private:
  Buffer<float> questions_;
  std::size_t dimension_;
  float limit_;
  FloatPanel panel_;
};

// Counts the bits of a question that each item has. Most lack too many of the rarest already. Bits
// share the rows of a table, which can only make an item seem to have more.
class BitTest {
 public:
  BitTest(const Traits& asked, Span<const LocalId> questions)
      : share_(std::max(asked.threshold, 0.0) / (1 + asked.threshold) * (1 - FLT_EPSILON)) {
    constexpr std::size_t kRowsPerBit = 64;
    constexpr int kLeastShift = 16;
    const std::size_t size = asked.of<std::uint32_t>(questions[questions.size() / 2]).size();
    shift_ = std::max(kLeastShift, 31 - std::ilogb(kRowsPerBit * size));
    table_.resize(only(32 - shift_));
    Buffer<std::uint32_t> uses(table_.size(), 0);
    for (const LocalId v : questions) {
      for (const std::uint32_t bit : asked.of<std::uint32_t>(v))
        ++uses[questions_.items.emplace_back(row_of(bit))];
      questions_.end_list();
    }
    const double usual =
        2.0 * static_cast<double>(questions_.items.size()) /
        static_cast<double>(table_.size() - std::count(uses.begin(), uses.end(), 0));
    for (std::size_t i = 0; i < questions.size(); ++i) {
      std::partition(questions_.items.begin() + questions_.offsets[i],
                     questions_.items.begin() + questions_.offsets[i + 1],
                     [&](std::uint32_t row) { return uses[row] < usual; });
    }
  }

  // The members rise in size.
  void load(const Traits& own, Span<const LocalId> members) {
    for (const std::uint32_t row : used_) table_[row] = {};
    used_.clear();
    for (std::size_t k = 0; k < members.size(); ++k) {
      for (const std::uint32_t bit : own.of<std::uint32_t>(members[k]))
        table_[used_.emplace_back(row_of(bit))][k] = 1;
    }
    least_size_ = own.of<std::uint32_t>(members[0]).size();
  }

  template <class Visit>
  void near(std::size_t begin, std::size_t end, const Visit& visit) const {
    for (std::size_t question = begin; question < end; ++question) {
      const Span<const std::uint32_t> rows = questions_[question];
      const auto size = static_cast<std::int64_t>(rows.size());
      const auto needed = static_cast<std::int64_t>(
          std::ceil(share_ * static_cast<double>(rows.size() + least_size_)));
      if (needed > size) continue;
      const std::int64_t few = std::min({size, kMostInAByte, ((size - needed) * 5 / 4) + 8});
      std::uint8_t best = 0;
      for (const std::uint8_t count : sum_of(rows.begin(), few)) best = std::max(best, count);
      if (best + (size - few) < needed) continue;
      PanelRow<std::uint32_t> common = {};
      for (std::int64_t i = 0; i < size; i += kMostInAByte) {
        const PanelRow<std::uint8_t> sums = sum_of(&rows[i], std::min(kMostInAByte, size - i));
        for (std::size_t k = 0; k < kPanelWidth; ++k) common[k] += sums[k];
      }
      if (*std::max_element(common.begin(), common.end()) < needed) continue;
      for (std::size_t k = 0; k < kPanelWidth; ++k) {
        if (common[k] >= needed) visit(question, k);
      }
    }
  }

 private:
  static constexpr std::int64_t kMostInAByte = 255;

  [[nodiscard]] std::uint32_t row_of(std::uint32_t bit) const {
    return bit * 0x9e3779b1U >> shift_;
  }

  // No byte overflows, so they are added a word at a time.
  [[nodiscard]] PanelRow<std::uint8_t> sum_of(const std::uint32_t* rows, std::int64_t count) const {
    std::array<Bits, kPanelWidth / sizeof(Bits)> words{};
    for (const std::uint32_t row : Span<const std::uint32_t>{rows, rows + count}) {
      for (std::size_t k = 0; k < words.size(); ++k) {
        Bits word = 0;
        std::memcpy(&word, &table_[row][k * sizeof(Bits)], sizeof(Bits));
        words[k] += word;
      }
    }
    PanelRow<std::uint8_t> sums;
    std::memcpy(sums.data(), words.data(), kPanelWidth);
    return sums;
  }

  // Of the bits of two together, a little less than a conflict needs in common.
  double share_;
  int shift_;
  // Their rows, with the rare ones first.
  Lists<std::uint32_t> questions_;
  std::vector<PanelRow<std::uint8_t>> table_;
  Buffer<std::uint32_t> used_;
  std::size_t least_size_ = 0;
};

}  // namespace disredu
