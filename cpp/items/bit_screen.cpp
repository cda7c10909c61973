// Counts the bits that a question shares with a block of items at once. Each bit has a column that
// says which items have it, and the columns of the question's bits are added as binary numbers,
// with one plane for each digit. A bit that is too rare for a column lists its holders instead.
#include <array>
#include <cmath>

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "graph/id_index.hpp"
#include "items/processors.hpp"
#include "items/screen.hpp"
#include "items/tuning.hpp"

namespace disredu {
namespace {

// A block's part of a column is a cache line.
constexpr std::size_t kBlock = 512;
// Columns are added eight at a time, into the three lowest planes and a carry.
constexpr std::size_t kColumnsAtOnce = 8;
constexpr std::size_t kLowPlanes = 3;
constexpr std::size_t kMostPlanes = 33;

// One bit for each item of a block.
struct alignas(64) Plane {
  std::array<Bits, kBlock / 64> words;
};
using Planes = std::array<Plane, kMostPlanes>;

template <class Lanes>
void add_three(Lanes& sum, const Lanes& a, const Lanes& b, Lanes& carry) {
  const Lanes odd = a ^ b;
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

struct Question {
  LocalId number;
  std::size_t size;
  // The positions that may match.
  std::size_t first;
  std::size_t last;
  std::size_t planes;
  Buffer<LocalId> columns;
  // The common bits that the current block needs. It only rises, as the sizes do.
  std::size_t least = 0;
};

// Adds a question's columns to the counts of a block. Returns whether any has reached the least.
template <class Processor>
bool add_columns(const Question& question, const Plane* columns, Planes& counts, Plane& reached) {
  using Lanes = typename Processor::Lanes;
  const Span<const LocalId> added = span_of(question.columns);
  const std::size_t digits = question.planes;
  const std::size_t least = question.least;
  Lanes any = {};
  for (std::size_t word = 0; word < kBlock / 64; word += sizeof(Lanes) / sizeof(Bits)) {
    const auto read = [word](Lanes& lanes, const Plane& plane) {
      load_lanes(lanes, &plane.words[word]);
    };
    const auto write = [word](Plane& plane, const Lanes& lanes) {
      std::memcpy(&plane.words[word], &lanes, sizeof(lanes));
    };
    Lanes ones;
    Lanes twos;
    Lanes fours;
    Lanes plane;
    read(ones, counts[0]);
    read(twos, counts[1]);
    read(fours, counts[2]);
    for (const LocalId* next = added.begin(); next != added.end();) {
      const auto add_two = [&](Lanes& carry) {
        Lanes a;
        Lanes b;
        read(a, columns[*next++]);
        read(b, columns[*next++]);
        add_three(ones, a, b, carry);
      };
      const auto add_twice = [](const auto& add, Lanes& sum, Lanes& carry) {
        Lanes some;
        Lanes more;
        add(some);
        add(more);
        add_three(sum, some, more, carry);
      };
      Lanes carry;
      add_twice([&](Lanes& out) { add_twice(add_two, twos, out); }, fours, carry);
      for (std::size_t digit = kLowPlanes; digit < digits; ++digit) {
        read(plane, counts[digit]);
        write(counts[digit], plane ^ carry);
        carry &= plane;
      }
    }
    write(counts[0], ones);
    write(counts[1], twos);
    write(counts[2], fours);
    Lanes enough = ~Lanes{};
    for (std::size_t digit = 0; digit < digits; ++digit) {
      read(plane, counts[digit]);
      const auto is_spare = static_cast<std::int32_t>((least >> digit) & 1) - 1;
      enough = (enough & plane) | ((enough | plane) & is_spare);
    }
    write(reached, enough);
    any |= enough;
  }
  return Processor::signs(any | -(any & INT32_MAX)) != 0;
}

class BitScreen final : public Screen {
 public:
  explicit BitScreen(const Items& items) : Screen(by_key(items)) {
    Buffer<std::uint32_t> all;
    all.reserve(items.traits.offsets.back() / sizeof(std::uint32_t));
    for (const LocalId v : order()) {
      const auto bits = items.traits.of<std::uint32_t>(v);
      all.resize(all.size() + bits.size());
      std::copy_backward(bits.begin(), bits.end(), all.end());
      keys_.push_back(key_of(items.traits, v));
      bits_end_ = std::max(bits_end_, GlobalId{bits.end()[-1]} + 1);
    }
    bits_ = IdIndex(all.size(), bits_end_, [&](std::size_t i) { return all[i]; });
    Buffer<std::int64_t> counts(bits_.ids().size(), 0);
    vectorised([&] {
      for (std::uint32_t& bit : all) ++counts[bit = bits_.position(bit)];
    });
    for (const std::int64_t count : counts)
      column_of_.push_back(count * tuning::screens::kItemsPerHolder < items.size() ? 0 : width_++);
    columns_.resize((items.size() + kBlock - 1) / kBlock * width_);
    Buffer<Hit> rare;
    const std::uint32_t* bit = all.data();
    for (LocalId i = 0; i < keys_.size(); ++i) {
      check_interrupt_at(i);
      for (const std::uint32_t* end = bit + keys_[i].second; bit != end; ++bit) {
        if (const std::size_t column = column_of_[*bit]; column > 0) {
          columns_[(i / kBlock * width_) + column].words[i % kBlock / 64] |= only(i % 64);
        } else {
          rare.push_back({*bit, i});
        }
      }
    }
    holders_ = grouped<LocalId>(counts.size(), [&](auto add) {
      for (const auto& [held, position] : rare) add(held, position);
    });
  }

  std::int64_t find(const Items& /*own*/, const Items& items, Span<const LocalId> asked,
                    LocalId first, Buffer<Match>& matches) const override {
    std::size_t work = 0;
    for (LocalId next = 0; next < asked.size();) {
      std::vector<Question> questions;
      Buffer<Hit> hits;
      for (; next < asked.size() && hits.size() < std::size_t(tuning::screens::kHitsAtOnce);
           ++next) {
        const Question& question =
            questions.emplace_back(prepare(items.traits, asked[next], next, first, hits));
        work += (4 * question.size) +
                ((question.last - question.first) * (question.columns.size() + 8) / kBlock);
      }
      work += 4 * hits.size();
      with_processor([&](auto processor) {
        processor.run([&] { scan<decltype(processor)>(items.traits, questions, hits, matches); });
      });
    }
    return static_cast<std::int64_t>(work);
  }

 private:
  // An item that holds a rare bit, with the number of that bit or of a question that has it.
  struct Hit {
    LocalId number;
    LocalId position;
  };

  Question prepare(const Traits& traits, LocalId v, LocalId number, LocalId first,
                   Buffer<Hit>& hits) const {
    const SortKey own = key_of(traits, v);
    const std::size_t size = own.second;
    const auto may_match = [&](const SortKey& key) {
      return key.first == own.first &&
             traits.are_enough(std::min(size, key.second), size + key.second);
    };
    const auto begin =
        std::partition_point(keys_.begin() + first, keys_.end(),
                             [&](const SortKey& key) { return key < own && !may_match(key); });
    const auto end = std::partition_point(begin, keys_.end(), may_match);
    Question question = {number,
                         size,
                         static_cast<std::size_t>(begin - keys_.begin()),
                         static_cast<std::size_t>(end - keys_.begin()),
                         std::max<std::size_t>(kLowPlanes, std::ilogb(size) + 1),
                         {}};
    question.columns.reserve(size + kColumnsAtOnce);
    for (const std::uint32_t bit : traits.of<std::uint32_t>(v)) {
      if (bit >= bits_end_) break;
      // For a bit that no item has, this is the next that one has.
      const LocalId held = bits_.position(bit);
      if (bits_.ids()[held] != bit) continue;
      if (column_of_[held] > 0) question.columns.push_back(column_of_[held]);
      const Span<const LocalId> holders = holders_[held];
      for (const LocalId* i = std::lower_bound(holders.begin(), holders.end(), question.first);
           i != holders.end() && *i < question.last; ++i)
        hits.push_back({number, *i});
    }
    while (question.columns.size() % kColumnsAtOnce != 0) question.columns.push_back(0);
    return question;
  }

  // A block stays in the cache while all questions pass it.
  template <class Processor>
  void scan(const Traits& traits, std::vector<Question>& questions, const Buffer<Hit>& all_hits,
            Buffer<Match>& matches) const {
    std::size_t first = SIZE_MAX;
    std::size_t last = 0;
    for (const Question& question : questions) {
      first = std::min(first, question.first / kBlock);
      last = std::max(last, (question.last + kBlock - 1) / kBlock);
    }
    const Lists<Hit> hits = grouped<Hit>(last - first, [&](auto add) {
      for (const Hit& hit : all_hits) add((hit.position / kBlock) - first, hit);
    });
    const std::size_t lines_ahead =
        width_ <= kColumnsAtOnce * questions.size() ? 1 + (width_ / questions.size()) : 0;
    Planes counts;
    Plane reached;
    for (std::size_t block = first; block < last; ++block) {
      check_interrupt_at(block * 256);
      Span<const Hit> left = hits[block - first];
      // The next block is fetched meanwhile, unless the questions are too few to read most of it.
      std::size_t ahead = (block + 1) * width_;
      const std::size_t end = std::min(block + 2, last) * width_;
      for (Question& question : questions) {
        for (std::size_t i = 0; i < lines_ahead && ahead < end; ++i)
          prefetch_memory(&columns_[ahead++]);
        const std::size_t start = std::max(question.first, block * kBlock);
        if (start >= std::min(question.last, (block + 1) * kBlock)) continue;
        while (!traits.are_enough(question.least, question.size + keys_[start].second))
          ++question.least;
        for (std::size_t digit = 0; digit < question.planes; ++digit) counts[digit] = {};
        for (; !left.empty() && left[0].number == question.number; ++left.first) {
          const std::size_t word = left[0].position % kBlock / 64;
          const Bits lane = only(left[0].position % 64);
          for (Plane* plane = counts.data(); ((plane->words[word] ^= lane) & lane) == 0;) ++plane;
        }
        if (add_columns<Processor>(question, &columns_[block * width_], counts, reached))
          decide(traits, question, block, counts, reached, matches);
      }
    }
  }

  void decide(const Traits& traits, const Question& question, std::size_t block,
              const Planes& counts, const Plane& reached, Buffer<Match>& matches) const {
    Bits words = 0;
    for (std::size_t i = 0; i < reached.words.size(); ++i)
      words |= Bits{reached.words[i] != 0} << i;
    for_each_bit(words, [&](int word) {
      for_each_bit(reached.words[word], [&](int lane) {
        const std::size_t position = (block * kBlock) + (word * 64) + lane;
        if (position < question.first || position >= question.last) return;
        const auto is_enough = [&](std::size_t common) {
          return traits.are_enough(common, question.size + keys_[position].second);
        };
        std::size_t common = 0;
        for (std::size_t digit = 0; digit < question.planes; ++digit)
          common |= ((counts[digit].words[word] >> lane) & 1) << digit;
        if (is_enough(common)) matches.push_back({question.number, static_cast<LocalId>(position)});
      });
    });
  }

  std::vector<SortKey> keys_;
  // Those that any item has, and for each its column, or else the positions of its holders.
  IdIndex bits_;
  GlobalId bits_end_ = 0;
  Buffer<LocalId> column_of_;
  Lists<LocalId> holders_;
  // Each block has this many columns, of which the first is empty.
  std::size_t width_ = 1;
  std::vector<Plane> columns_;
};

}  // namespace

std::unique_ptr<Screen> screen_of_bits(const Items& items) {
  return std::make_unique<BitScreen>(items);
}

}  // namespace disredu
