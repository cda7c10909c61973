#pragma once

#include <cstddef>
#include <memory>

namespace disredu {

// A stack above an unreadable guard, so that an overflow ends the program at once and never
// damages another fiber. Stacks are reused, since mapping one costs more than a small simulation.
class FiberStack {
 public:
  static constexpr std::size_t kBytes = std::size_t{128} << 10;

  FiberStack();
  FiberStack(const FiberStack&) = delete;
  FiberStack& operator=(const FiberStack&) = delete;
  ~FiberStack();

  // The lowest usable address.
  [[nodiscard]] char* bottom() const;

  struct Unmap {
    void operator()(char* mapping) const;
  };
  using Mapping = std::unique_ptr<char, Unmap>;

 private:
  Mapping mapping_;
};

}  // namespace disredu
