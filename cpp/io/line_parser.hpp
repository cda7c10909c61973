#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "comm/communicator.hpp"

namespace disredu {

// A METIS line holds all neighbours of a vertex; a line of any other format holds a few fields.
inline constexpr std::size_t kMaxRowBytes = std::size_t{1} << 29;
inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20;

// What is wrong with a line. Its number is only known once the ranks compare notes.
class BadLine : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Throws an InputError that names the line.
[[noreturn]] void refuse_line(std::int64_t line, const std::string& cause);

// Cuts one rank's consecutive part of a UTF-8 text into lines. Only end_text() communicates.
class LineParser {
 public:
  LineParser(const LineParser&) = delete;
  LineParser& operator=(const LineParser&) = delete;
  virtual ~LineParser() = default;

  // Takes the next bytes, cut anywhere. Returns false once a line was bad and more is of no use.
  bool feed(std::string_view bytes);

 protected:
  // `lines_before` counts the lines that no rank is fed, which hold the header.
  LineParser(std::int64_t lines_before, std::size_t max_line_bytes)
      : lines_before_(lines_before), max_line_bytes_(max_line_bytes) {}

  // `line` has no line end and no trailing spaces. At least 8 bytes after it may be read, and the
  // first of them is no digit. May throw BadLine.
  virtual void parse_line(std::string_view line) = 0;

  // Parses a last line that has no line end.
  void end_line();
  // Collective. Does that too, and throws for the first bad line.
  void end_text(Communicator& comm);

  // The line being parsed, counted from 0 on this rank.
  [[nodiscard]] std::int64_t current_line() const { return lines_; }
  // These two require end_text().
  [[nodiscard]] std::int64_t line_in_file(std::int64_t local) const { return first_line_ + local; }
  [[nodiscard]] bool had_open_line() const { return had_open_line_; }

 private:
  void parse_complete_lines(std::size_t new_from, std::size_t filled);
  void require_short(std::size_t line_bytes) const;

  std::int64_t lines_before_;
  std::size_t max_line_bytes_;
  Buffer<char> pending_;
  std::int64_t lines_ = 0;
  std::int64_t first_line_ = 0;
  bool had_open_line_ = false;
  std::optional<std::string> fault_;
};

}  // namespace disredu
