#pragma once

#include <array>

#include "component/piece.hpp"

namespace disredu {

// A way to lower a piece's bound, step by step.
using BoundMethod = Worker;
using MakeBoundMethod = std::unique_ptr<BoundMethod>(Piece&);

MakeBoundMethod clique_relaxation;
inline constexpr std::array<Listed<BoundMethod>, 1> kBoundMethods = {{
    {"relaxation", clique_relaxation, 48, Sharing::kOneRank},
}};

}  // namespace disredu
