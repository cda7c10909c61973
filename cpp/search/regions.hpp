#pragma once

#include "component/piece.hpp"

namespace disredu {

// Deals out connected parts of a piece, pass after pass. The ranks of a crew get different ones,
// and the borders move with each pass.
class Regions {
 public:
  explicit Regions(const Piece& piece);

  Buffer<LocalId> next();
  // Of the region that was dealt last.
  [[nodiscard]] std::int64_t pass() const { return pass_; }
  // How many regions this rank gets in that pass.
  [[nodiscard]] std::size_t per_pass() const { return per_pass_; }

 private:
  const Piece& piece_;
  Buffer<LocalId> order_;
  std::int64_t pass_ = -1;
  std::size_t per_pass_ = 0;
  std::size_t dealt_ = 0;
};

}  // namespace disredu
