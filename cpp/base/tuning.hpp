#pragma once

#include <cstdint>
#include <deque>
#include <string_view>
#include <variant>

// A tuning value trades one cost against another. Any value in its range gives correct answers.
// Each phase has a table of its own, in its folder's tuning.hpp.
namespace disredu {

struct Tunable {
  std::string_view name;
  std::variant<double, float, std::int64_t, std::size_t> value;
  double usual;
  double least;
  double most;
  std::string_view meaning;

  // For studies, and only while nothing is being solved.
  void set(double number) {
    std::visit([&](auto& own) { own = static_cast<std::decay_t<decltype(own)>>(number); }, value);
  }
};

inline std::deque<Tunable>& tunables() {
  static std::deque<Tunable> all;
  return all;
}

template <class T>
const T& tunable(std::string_view name, double usual, double least, double most,
                 std::string_view meaning) {
  tunables().push_back({name, static_cast<T>(usual), usual, least, most, meaning});
  return std::get<T>(tunables().back().value);
}

}  // namespace disredu
