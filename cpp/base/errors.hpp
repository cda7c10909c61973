#pragma once

#include <array>
#include <stdexcept>
#include <string_view>

namespace disredu {

// The caller's graph or options are at fault.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// An error that can be made when no memory is left, since it holds its text itself.
class FixedTextError : public std::runtime_error {
 public:
  using Text = std::array<char, 128>;

  // The base class allocates nothing for an empty text.
  explicit FixedTextError(std::string_view text) : std::runtime_error("") {
    text.copy(text_.data(), text_.size() - 1);
  }
  [[nodiscard]] const char* what() const noexcept override { return text_.data(); }

 private:
  Text text_{};
};

// Some rank could not allocate memory. Unlike std::bad_alloc, it says which, and what may help.
class OutOfMemory : public FixedTextError {
 public:
  using FixedTextError::FixedTextError;
};

// The user has asked some rank to give up.
class Interrupted : public FixedTextError {
 public:
  Interrupted() : FixedTextError("interrupted") {}
};

// Some rank has run out of time for a step that the run can do without; see attempt().
class GivenUp : public FixedTextError {
 public:
  GivenUp() : FixedTextError("out of time") {}
};

}  // namespace disredu
