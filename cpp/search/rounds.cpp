#include "search/rounds.hpp"

namespace disredu {
namespace {

// A round is short enough that moves of different ranks seldom meet, and that the clock is read
// every few milliseconds.
constexpr std::size_t kVerticesPerStep = 16;
constexpr std::size_t kLeastSteps = 4;
constexpr std::int64_t kWorkPerExchange = 1 << 13;
constexpr std::int64_t kMaxWorkPerRound = 1 << 18;

}  // namespace

Rounds::Rounds(Communicator& comm, Team& team, const Mask& start, std::uint64_t seed)
    : team_(team),
      is_alone_(comm.size() == 1),
      random_(mix(seed, comm.rank())),
      state_(team.graph_comm(), team.graph(), start),
      journal_(state_, team.size() > 1) {
  for (MakeSearchMethod* make : kSearchMethods) methods_.push_back(make(state_, journal_, random_));
}

void Rounds::set_open(Buffer<LocalId> open) {
  open_ = std::move(open);
  cursor_ = open_.size() * team_.place() / team_.size();
}

void Rounds::run(double temperature) {
  const std::int64_t end = state_.work + kMaxWorkPerRound;
  if (!is_alone_) state_.work += kWorkPerExchange;
  const std::size_t most =
      is_alone_ ? open_.size() : kLeastSteps + (open_.size() / kVerticesPerStep / team_.size());
  SearchMethod& method = *methods_[rounds_++ % methods_.size()];
  if (!open_.empty()) {
    const Span<const LocalId> open = {open_.data(), open_.data() + open_.size()};
    steps_ += static_cast<std::int64_t>(method.take({open, cursor_, most, end, temperature}));
  }
  if (team_.size() > 1) {
    for (const auto& parcel : team_.share(journal_.take_back())) journal_.replay(parcel.items);
  }
  state_.synchronise(team_.graph_comm());
}

}  // namespace disredu
