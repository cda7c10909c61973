#pragma once

#include <stdexcept>

namespace disredu {

// The caller's graph or options are at fault.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Some rank could not allocate memory. Unlike std::bad_alloc, it says which.
class OutOfMemory : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The user has asked some rank to give up.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

// Some rank has run out of time for a step that the run can do without; see attempt().
class GivenUp : public std::runtime_error {
 public:
  GivenUp() : std::runtime_error("out of time") {}
};

}  // namespace disredu
