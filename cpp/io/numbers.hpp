#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "comm/communicator.hpp"

namespace disredu {

using WholeNumbers = Buffer<std::int64_t>;
using RealNumbers = Buffer<double>;

struct Numbers {
  // The same alternative on every rank: whole while all of them fit 64 bits.
  std::variant<WholeNumbers, RealNumbers> values;
  // Some rank met a whole number with more digits than a double holds.
  bool rounded = false;
};

// Text, and the line it was first seen on.
struct Sighting {
  std::int64_t line = -1;
  std::string text;

  [[nodiscard]] bool happened() const { return line >= 0; }
  void note(std::int64_t at, std::string_view seen) {
    if (!happened()) *this = {at, std::string(seen)};
  }
};

// Whether the text is a number in any spelling that NumberColumn takes.
bool is_number(std::string_view text);

// The marks that stand in some number where they cannot separate thousands.
struct DecimalMarks {
  bool point = false;
  bool comma = false;
};

// A column of numbers, with a decimal point or a decimal comma.
class NumberColumn {
 public:
  // Where a decimal comma is likely, 1.234 needs as much evidence as 1,234 always does.
  explicit NumberColumn(bool expect_comma = false, std::string noun = "weight")
      : expect_comma_(expect_comma), noun_(std::move(noun)) {}

  void reserve(std::size_t count) { std::get<WholeNumbers>(numbers_.values).reserve(count); }

  void add(std::int64_t value) {
    if (auto* whole = std::get_if<WholeNumbers>(&numbers_.values)) {
      whole->push_back(value);
    } else {
      add_as_real(value);
    }
  }
  // Throws BadLine.
  void add(std::string_view text, std::int64_t line);
  // The same for a number that is only compared, and so may round to 0 or to infinity.
  double read(std::string_view text, std::int64_t line);

  // Collective.
  [[nodiscard]] DecimalMarks decimal_marks(Communicator& comm) const {
    return {comm.any(point_.is_decimal), comm.any(comma_.is_decimal)};
  }

  // Collective. Throws if neither the column nor the marks of its table settle what its points and
  // commas mean. `first_line` is the number in the file of this rank's line 0.
  Numbers finish(Communicator& comm, std::int64_t first_line, DecimalMarks of_table = {});

 private:
  struct Mark {
    Sighting first;
    // Seen in a number where it cannot separate thousands.
    bool is_decimal = false;
  };

  void note_spelling(std::string_view text, std::string_view plain, double value,
                     std::int64_t line);
  RealNumbers& reals();
  void add_as_real(std::int64_t value);

  bool expect_comma_;
  std::string noun_;  // for messages
  Numbers numbers_;
  Mark point_;
  Mark comma_;
};

}  // namespace disredu
