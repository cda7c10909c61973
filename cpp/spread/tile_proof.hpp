#pragma once

#include "spread/choices.hpp"
#include "spread/tiling.hpp"

namespace disredu {

// Decides whether the wanted number of sites can be apart. Each tile is a variable, whose value is
// the cell that holds its site, or 0 for none. Two cells agree if any of their sites may be apart.
// Where cells fit but their sites do not, those cells are split, and all that was learnt still
// holds.
class TileProof {
 public:
  enum class State : std::uint8_t { kOpen, kFits, kRefuted, kTooLarge };

  static constexpr LocalId kMostPoints = 256;

  TileProof(const Terrain& terrain, double limit, std::uint64_t seed);

  // A guess at what the constructor takes.
  static double work_to_begin(const Terrain& terrain);
  // Returns the work that it did.
  std::int64_t advance(std::int64_t work);
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] double limit() const { return limit_; }
  // How many more tiles there are than wanted points.
  [[nodiscard]] std::size_t spare_tiles() const;
  // Sites that are apart, if the state is kFits.
  [[nodiscard]] const Buffer<LocalId>& found() const { return found_; }
  // Goes on with a higher limit, and keeps its cells and clauses.
  void raise(double limit);

 private:
  using Variable = Choices::Variable;
  using Value = Choices::Value;
  // A variable for how many of some tiles are empty, up to `most`.
  struct Tally {
    Variable variable;
    Value most;
  };

  void link_tiles();
  Tally count_empty(Variable* first, Variable* last);
  bool decide();
  void halve(Variable tile, Bits* kept);
  void examine();
  void split(Variable tile, Value value);

  const Terrain& terrain_;
  const Sites& sites_;
  double limit_;
  // Tiles without a table are apart up to this limit.
  double linked_up_to_ = 0;
  Random random_;
  State state_ = State::kOpen;
  // The cell of each tile and value. The entry for the value 0 means nothing.
  Tiling cells_;
  Choices choices_;
  Variable variables_ = 0;
  // The value that each tile tries first.
  std::vector<Value> favourites_;
  Buffer<Bits> kept_;
  Buffer<LocalId> found_;
  std::int64_t next_restart_ = 0;
};

}  // namespace disredu
