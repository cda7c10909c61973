#include "solve/options.hpp"

#include <string>

#include "base/errors.hpp"

namespace disredu {
namespace {

struct Checker {
  template <class T>
  void operator()(const char* /*name*/, const T& /*value*/) const {}

  template <class T>
  void operator()(const char* name, const T& value, std::int64_t least, std::int64_t most) const {
    if (value >= static_cast<T>(least) && value <= static_cast<T>(most)) return;
    throw InputError(std::string(name) + " must be from " + std::to_string(least) + " to " +
                     std::to_string(most));
  }

  template <class T>
  void operator()(const char* name, const std::optional<T>& value, std::int64_t least,
                  std::int64_t most) const {
    if (value) (*this)(name, *value, least, most);
  }
};

}  // namespace

void check(const Options& options) { for_each_setting(options, Checker()); }

}  // namespace disredu
