#pragma once

#include <cstdint>

#include "comm/ask.hpp"

// Lifting only combines the values of vertices by "or" and "not". It runs on truth values to lift
// one set, and on wires to write down how to lift any.
namespace disredu {

struct Truth {
  using Value = std::uint8_t;
  static constexpr Value kUnknown = 2;

  // Of value_of(item) for the items.
  template <class Items, class ValueOf>
  static Value any_of(const Items& items, ValueOf value_of) {
    Value any = 0;
    for (const auto item : items) any |= value_of(item);
    return any;
  }
};

// 0 and 1 are false and true. Else it is 2 + 2 * source, plus 1 if negated. The first sources are
// the kernel's vertices, and the others are gates. As with truth values, xor 1 negates.
using Wire = std::int64_t;
using Wires = Buffer<Wire>;

constexpr Wire wire_from(std::int64_t source) { return 2 + (2 * source); }
constexpr std::int64_t source_of(Wire wire) { return (wire / 2) - 1; }

// One rank's "or" gates, as they are made. Its gate i is the source inputs + i * ranks + rank.
class Gates {
 public:
  using Value = Wire;
  static constexpr Value kUnknown = -1;

  Gates(std::int64_t inputs, int rank, int ranks) : first_(inputs + rank), ranks_(ranks) {}

  template <class Items, class ValueOf>
  Wire any_of(const Items& items, ValueOf value_of) {
    const auto begin = static_cast<std::size_t>(lists.offsets.back());
    bool is_true = false;
    for (const auto item : items) {
      const Wire wire = value_of(item);
      is_true |= wire == 1;
      if (wire > 1) lists.items.push_back(wire);
    }
    if (!is_true && lists.items.size() > begin + 1) {
      lists.end_list();
      return wire_from(first_ + (static_cast<std::int64_t>(lists.offsets.size() - 2) * ranks_));
    }
    const Wire only = is_true || lists.items.size() == begin ? Wire{is_true} : lists.items.back();
    lists.items.resize(begin);
    return only;
  }

  Lists<Wire> lists;

 private:
  std::int64_t first_;
  int ranks_;
};

}  // namespace disredu
