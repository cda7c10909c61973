#include "io/line_parser.hpp"

#include <cstring>

#include "base/errors.hpp"

namespace disredu {
namespace {

constexpr std::size_t kPaddingBytes = 8;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr char kDosEndOfFile = '\x1A';

std::string_view trimmed(std::string_view line) {
  while (!line.empty() &&
         (line.back() == ' ' || line.back() == '\r' || line.back() == kDosEndOfFile)) {
    line.remove_suffix(1);
  }
  // Files that were joined carry their marks into the middle.
  if (line.substr(0, kByteOrderMark.size()) == kByteOrderMark) {
    line.remove_prefix(kByteOrderMark.size());
  }
  return line;
}

void require_text(std::string_view line) {
  if (line.find('\0') != std::string_view::npos)
    throw BadLine("a zero byte; the file is binary or damaged");
  if (line.find('\r') != std::string_view::npos) {
    throw BadLine("a carriage return inside the line; the file mixes kinds of line ends");
  }
}

}  // namespace

void refuse_line(std::int64_t line, const std::string& cause) {
  throw InputError("line " + std::to_string(line) + ": " + cause);
}

bool LineParser::feed(std::string_view bytes) {
  if (fault_) return false;
  if (bytes.empty()) return true;
  const std::size_t carried = pending_.size();
  try {
    require_short(carried + std::min(bytes.find('\n'), bytes.size()));
    pending_.resize(carried + bytes.size() + kPaddingBytes);
    std::memcpy(pending_.data() + carried, bytes.data(), bytes.size());
    std::memset(pending_.data() + carried + bytes.size(), 0, kPaddingBytes);
    parse_complete_lines(carried, carried + bytes.size());
  } catch (const BadLine& error) {
    fault_ = error.what();
    release(pending_);
  }
  return !fault_;
}

void LineParser::parse_complete_lines(std::size_t new_from, std::size_t filled) {
  const std::string_view text(pending_.data(), filled);
  std::size_t end = text.find('\n', new_from);
  const bool has_odd_bytes =
      end != std::string_view::npos &&
      (text.find('\0') != std::string_view::npos || text.find('\r') != std::string_view::npos);
  std::size_t begin = 0;
  for (; end != std::string_view::npos; end = text.find('\n', begin)) {
    require_short(end - begin);
    const std::string_view line = trimmed(text.substr(begin, end - begin));
    if (has_odd_bytes) require_text(line);
    parse_line(line);
    ++lines_;
    begin = end + 1;
  }
  if (begin > 0) std::memmove(pending_.data(), pending_.data() + begin, filled - begin);
  pending_.resize(filled - begin);
}

void LineParser::require_short(std::size_t line_bytes) const {
  if (line_bytes <= max_line_bytes_) return;
  throw BadLine("longer than the limit of " + std::to_string(max_line_bytes_) + " bytes");
}

void LineParser::end_line() {
  if (!pending_.empty()) {
    had_open_line_ = true;
    feed("\n");
  }
  release(pending_);
}

void LineParser::end_text(Communicator& comm) {
  end_line();
  // The lowest rank's error wins, and the ranks below it have counted all their lines.
  first_line_ = lines_before_ + comm.running_totals(lines_)[comm.rank()] + 1;
  if (fault_) refuse_line(line_in_file(lines_), *fault_);
}

}  // namespace disredu
