// Counts the bits that a question shares with 256 items at once. Each bit has a column that says
// which items have it, and the columns of the question's bits are added as binary numbers, with one
// plane for each digit. A bit that is too rare for a column lists its holders instead.
#include <array>
#include <cmath>

#include "base/bits.hpp"
#include "base/interrupt.hpp"
#include "base/vectorised.hpp"
#include "graph/id_index.hpp"
#include "items/screen.hpp"

namespace disredu {
namespace {

constexpr std::size_t kBlock = 256;
constexpr std::size_t kWordsPerBlock = kBlock / 64;
// Columns are added eight at a time, into the three lowest planes and a carry.
constexpr std::size_t kColumnsAtOnce = 8;
constexpr std::size_t kLowPlanes = 3;

using Plane [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = Bits;

Plane* planes_at(void* place) { return static_cast<Plane*>(place); }
const Plane& plane_at(const void* place) { return *static_cast<const Plane*>(place); }

void add_three(Plane& sum, const Plane& a, const Plane& b, Plane& carry) {
  const Plane odd = a ^ b;
  carry = (a & b) | (sum & odd);
  sum ^= odd;
}

// Two items are as alike as their sizes allow at most, so this key brings the candidates together.
using SortKey = std::pair<GlobalId, std::size_t>;

SortKey key_of(const Traits& traits, LocalId v) {
  return {traits.labels[v], traits.of<std::uint32_t>(v).size()};
}

Buffer<LocalId> by_key(const Items& items) {
  Buffer<LocalId> order = all_below(items.size());
  std::stable_sort(order.begin(), order.end(), [&](LocalId a, LocalId b) {
    return key_of(items.traits, a) < key_of(items.traits, b);
  });
  return order;
}

class BitScreen final : public Screen {
 public:
  explicit BitScreen(const Items& items)
      : Screen(by_key(items)),
        column_words_((items.size() + kBlock - 1) / kBlock * kWordsPerBlock) {
    Buffer<std::uint32_t> all;
    for (const LocalId v : order()) {
      const auto bits = items.traits.of<std::uint32_t>(v);
      all.insert(all.end(), bits.begin(), bits.end());
      keys_.push_back(key_of(items.traits, v));
    }
    const IdIndex index(all.size(),
                        all.empty() ? 0 : GlobalId{*std::max_element(all.begin(), all.end())} + 1,
                        [&](std::size_t i) { return all[i]; });
    bits_ = index.ids();
    Buffer<LocalId> counts(bits_.size(), 0);
    for (std::uint32_t& bit : all) ++counts[bit = index.position(bit)];
    // Column 0 is empty.
    LocalId columns = 1;
    for (const LocalId count : counts)
      column_of_.push_back(count * kBlock < items.size() ? 0 : columns++);
    columns_.assign(columns * column_words_, 0);
    holders_ = grouped<LocalId>(bits_.size(), [&](auto add) {
      const std::uint32_t* bit = all.data();
      for (LocalId i = 0; i < keys_.size(); ++i) {
        check_interrupt_at(i);
        for (const std::uint32_t* end = bit + keys_[i].second; bit != end; ++bit) {
          const std::size_t column = column_of_[*bit];
          if (column == 0) add(*bit, i);
          if (column > 0) columns_[(column * column_words_) + (i / 64)] |= only(i % 64);
        }
      }
    });
  }

  std::int64_t find(const Items& /*own*/, const Items& items, Span<const LocalId> questions,
                    LocalId first, Buffer<Match>& matches) const override {
    std::int64_t work = 0;
    Question question;
    for (LocalId i = 0; i < questions.size(); ++i) {
      check_interrupt_at((i + 1) * 64);
      prepare(items.traits, questions[i], first, question);
      vectorised([&] {
        scan(items.traits, question, [&](LocalId position) { matches.push_back({i, position}); });
      });
      work += static_cast<std::int64_t>((8 * question.size) +
                                        (question.counts.size() * question.columns.size() / 64));
    }
    return work;
  }

 private:
  struct Question {
    std::size_t size;
    // The positions that may match.
    std::size_t first;
    std::size_t last;
    std::vector<const Bits*> columns;
    std::size_t planes;
    // The planes of each block from that of `first` on. They start with the rare bits.
    Buffer<Bits> counts;
  };

  void prepare(const Traits& traits, LocalId v, LocalId first, Question& question) const {
    const auto [label, size] = key_of(traits, v);
    const auto may_match = [&, size = size](const SortKey& key) {
      return traits.are_enough(std::min(size, key.second), size + key.second);
    };
    const SortKey own(label, size);
    const auto begin = std::partition_point(
        keys_.begin() + first, keys_.end(),
        [&](const auto& key) { return key < own && (key.first < own.first || !may_match(key)); });
    const auto end = std::partition_point(begin, keys_.end(), [&](const auto& key) {
      return key.first == own.first && may_match(key);
    });
    question.size = size;
    question.first = begin - keys_.begin();
    question.last = end - keys_.begin();
    question.planes = std::max<std::size_t>(kLowPlanes, std::ilogb(size) + 1);
    const std::size_t first_block = question.first / kBlock;
    const std::size_t block_words = question.planes * kWordsPerBlock;
    question.counts.assign((((question.last + kBlock - 1) / kBlock) - first_block) * block_words,
                           0);
    question.columns.clear();
    auto next = bits_.begin();
    for (const std::uint32_t bit : traits.of<std::uint32_t>(v)) {
      next = std::lower_bound(next, bits_.end(), bit);
      if (next == bits_.end() || *next != bit) continue;
      if (const std::size_t column = column_of_[next - bits_.begin()]; column > 0)
        question.columns.push_back(&columns_[column * column_words_]);
      const Span<const LocalId> holders = holders_[next - bits_.begin()];
      for (const LocalId* i = std::lower_bound(holders.begin(), holders.end(), question.first);
           i != holders.end() && *i < question.last; ++i) {
        std::size_t word = (((*i / kBlock) - first_block) * block_words) + (*i % kBlock / 64);
        for (; ((question.counts[word] ^= only(*i % 64)) & only(*i % 64)) == 0;)
          word += kWordsPerBlock;
      }
    }
    while (question.columns.size() % kColumnsAtOnce != 0)
      question.columns.push_back(columns_.data());
  }

  static void add_columns(const Question& question, std::size_t block, Plane* planes) {
    Plane ones = planes[0];
    Plane twos = planes[1];
    Plane fours = planes[2];
    for (std::size_t i = 0; i < question.columns.size(); i += kColumnsAtOnce) {
      const auto add_four = [&](std::size_t from, Plane& carry) {
        const auto column = [&](std::size_t k) -> const Plane& {
          return plane_at(question.columns[from + k] + (block * kWordsPerBlock));
        };
        Plane some;
        Plane more;
        add_three(ones, column(0), column(1), some);
        add_three(ones, column(2), column(3), more);
        add_three(twos, some, more, carry);
      };
      Plane some;
      Plane more;
      Plane carry;
      add_four(i, some);
      add_four(i + 4, more);
      add_three(fours, some, more, carry);
      for (std::size_t digit = kLowPlanes; digit < question.planes; ++digit) {
        planes[digit] ^= carry;
        carry &= ~planes[digit];
      }
    }
    planes[0] = ones;
    planes[1] = twos;
    planes[2] = fours;
  }

  template <class Report>
  void scan(const Traits& traits, Question& question, const Report& report) const {
    Bits* counts = question.counts.data();
    // It only rises, as the sizes do.
    std::size_t least = 0;
    for (std::size_t start = question.first; start < question.last;) {
      const std::size_t block = start / kBlock;
      const std::size_t end = std::min(question.last, (block + 1) * kBlock);
      Plane* planes = planes_at(counts);
      add_columns(question, block, planes);
      while (!traits.are_enough(least, question.size + keys_[start].second)) ++least;
      Plane reached = ~Plane{};
      for (std::size_t digit = 0; digit < question.planes; ++digit)
        reached = ((least >> digit) & 1) != 0 ? reached & planes[digit] : reached | planes[digit];
      for (std::size_t word = 0; word < kWordsPerBlock; ++word) {
        for (Bits left = reached[word]; left != 0; left &= left - 1) {
          const int lane = __builtin_ctzll(left);
          const std::size_t position = (block * kBlock) + (word * 64) + lane;
          if (position < start || position >= end) continue;
          std::size_t common = 0;
          for (std::size_t digit = 0; digit < question.planes; ++digit)
            common |= ((counts[(digit * kWordsPerBlock) + word] >> lane) & 1) << digit;
          if (traits.are_enough(common, question.size + keys_[position].second)) report(position);
        }
      }
      counts += question.planes * kWordsPerBlock;
      start = end;
    }
  }

  std::size_t column_words_;
  std::vector<SortKey> keys_;
  // Those that any item has, and for each its column, or else the positions of its holders.
  Buffer<GlobalId> bits_;
  Buffer<LocalId> column_of_;
  Lists<LocalId> holders_;
  Buffer<Bits> columns_;
};

}  // namespace

std::unique_ptr<Screen> screen_of_bits(const Items& items) {
  return std::make_unique<BitScreen>(items);
}

}  // namespace disredu
