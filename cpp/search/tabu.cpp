#include "search/tabu.hpp"

namespace disredu {
namespace {

class TabuSearch final : public BitSearch<TabuSearch> {
 public:
  explicit TabuSearch(Piece& piece) : BitSearch(piece), walk_(state_, piece.random) {}

  void step() { walk_.step(); }

 private:
  TabuWalk walk_;
};

}  // namespace

std::unique_ptr<SearchMethod> tabu_search(Piece& piece) {
  return BitState::suits(piece) ? std::make_unique<TabuSearch>(piece) : nullptr;
}

}  // namespace disredu
