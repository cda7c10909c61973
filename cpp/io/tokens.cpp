#include "io/tokens.hpp"

#include <charconv>

#include "io/line_parser.hpp"

namespace disredu {
namespace {

constexpr std::size_t kShownBytes = 40;

// The length of the character that starts the text, or 0 if it is not well-formed UTF-8.
std::size_t character_bytes(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0x80) return 1;
  const std::size_t length = __builtin_clz(~(unsigned{byte(0)} << 24));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  std::uint32_t code = byte(0) & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
    code = (code << 6) | (byte(i) & 0x3F);
  }
  const std::uint32_t smallest = length == 2 ? 0x80 : 1U << ((5 * length) - 4);
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < smallest || code > 0x10FFFF || is_surrogate ? 0 : length;
}

}  // namespace

std::optional<std::int64_t> parse_integer(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && is_digit(text[1])) text.remove_prefix(1);
  std::int64_t value = 0;
  const char* const begin = text.data();
  const auto [end, error] = std::from_chars(begin, begin + text.size(), value);
  if (error != std::errc() || end != begin + text.size()) return std::nullopt;
  return value;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = character_bytes(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string shown(std::string_view text) {
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string result = "'";
  while (!text.empty() && result.size() <= kShownBytes) {
    const auto byte = static_cast<unsigned char>(text[0]);
    const std::size_t length = character_bytes(text);
    if (length == 0 || byte < ' ' || byte == 0x7F) {
      result += {'\\', 'x', kHex[byte / 16], kHex[byte % 16]};
    } else {
      result += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result + (text.empty() ? "'" : "...'");
}

std::int64_t Tokens::long_id(std::string_view token) {
  if (token.empty()) throw BadLine("a vertex id is missing");
  const std::optional<std::int64_t> id = parse_integer(token);
  if (!id) throw BadLine(shown(token) + " is not a vertex id");
  return *id;
}

void Tokens::refuse_id(std::int64_t id, GlobalId vertices) {
  throw BadLine("vertex id " + std::to_string(id) + " is out of range; ids run from 1 to " +
                std::to_string(vertices));
}

}  // namespace disredu
