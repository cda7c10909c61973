#pragma once

#include <array>
#include <limits>

#include "component/piece.hpp"

namespace disredu {

class Tree;

// A way to prove a piece. It lowers the bound, and gives its sets to the piece.
class ExactMethod : public Worker {
 public:
  static constexpr double kHopeless = std::numeric_limits<double>::infinity();

  // An estimate of the work until it has closed the piece.
  [[nodiscard]] virtual double work_left() const { return kHopeless; }
  // Set if ranks can share its work.
  virtual Tree* tree() { return nullptr; }
};

// Whether the methods that use a matrix of bits will take the piece.
bool suits_matrix(const Piece& piece);

using MakeExactMethod = std::unique_ptr<ExactMethod>(Piece&);

MakeExactMethod branch_and_bound, ceilings, branch_and_reduce, branch_and_cut, elimination,
    tight_cover, frontier, parts;
inline constexpr std::array<Listed<ExactMethod>, 8> kExactMethods = {{
    {"branch_and_bound", branch_and_bound, 2, Sharing::kTree, /*uses_matrix=*/true},
    {"ceilings", ceilings, 16, Sharing::kOneRank, /*uses_matrix=*/true},
    {"branch_and_reduce", branch_and_reduce, 128, Sharing::kTree},
    {"branch_and_cut", branch_and_cut, 64, Sharing::kTree},
    {"elimination", elimination, 128, Sharing::kOneRank},
    {"tight_cover", tight_cover, 8},
    {"frontier", frontier, 64, Sharing::kOneRank},
    {"parts", parts, 128, Sharing::kOneRank},
}};

}  // namespace disredu
