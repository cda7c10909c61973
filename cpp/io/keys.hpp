#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/name_table.hpp"

namespace disredu {

// A whole number in its one plain spelling, so that 007 and +7 stay names. At most 18 digits.
std::optional<std::int64_t> plain_integer(std::string_view text);

// Vertices as a table refers to them: by number or by name.
struct Keys {
  // A code from here on is an index into `names`; a smaller one is the number itself.
  static constexpr std::int64_t kFirstName = std::int64_t{1} << 62;

  Buffer<std::int64_t> codes;
  NameTable names;

  void add_name(std::string_view name) { codes.push_back(kFirstName + names.add(name)); }
  // A number too long for plain_integer() becomes a name.
  void add(std::int64_t number);
  void add(std::string_view text);

  [[nodiscard]] std::string text(std::size_t index) const {
    const std::int64_t code = codes[index];
    return code < kFirstName ? std::to_string(code) : std::string(names[code - kFirstName]);
  }

  // Requires one replacement for each name. Those that become equal are merged.
  void rename(const std::vector<std::string>& replacements);

  // Turns the numbers into names too, with `names` in the order of first appearance.
  void spell_out();
};

}  // namespace disredu
