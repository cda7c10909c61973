#include "portfolio/component_scheduler.hpp"

#include <map>
#include <numeric>
#include <queue>

#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::turns;

using Messages = std::map<int, Message>;

Messages exchange_messages(Communicator& comm, Messages outgoing) {
  Parcels<std::uint8_t> parcels;
  for (auto& [rank, message] : outgoing) parcels.push_back({rank, std::move(message.bytes)});
  Messages incoming;
  for (auto& [rank, bytes] : comm.exchange(std::move(parcels)))
    incoming.emplace(rank, std::move(bytes));
  return incoming;
}

}  // namespace

ComponentScheduler::ComponentScheduler(Communicator& comm, const LocalGraph& graph,
                                       std::vector<Open> open, Mask start,
                                       const SearchContext& context)
    : comm_(comm),
      graph_(graph),
      context_(context),
      open_(std::move(open)),
      chosen_(std::move(start)),
      loads_(loads()),
      open_load_(std::accumulate(loads_.begin(), loads_.end(), std::int64_t{0})),
      subgraphs_(graph),
      roster_(loads_, comm.rank(), comm.size()) {
  take_up_duties(/*is_late=*/false);
}

std::vector<std::int64_t> ComponentScheduler::loads() const {
  std::vector<std::int64_t> loads(open_.size(), 0);
  for (std::size_t piece = 0; piece < open_.size(); ++piece) {
    for (const LocalId v : open_[piece].vertices) loads[piece] += load_of(graph_.rows(), v);
  }
  return loads;
}

void ComponentScheduler::take_up_duties(bool is_late) {
  while (assignments_.size() < roster_.duties().size()) {
    active_.push_back(assignments_.size());
    assignments_.push_back({roster_.duties()[assignments_.size()], nullptr, is_late});
  }
  for (const std::size_t i : active_) {
    if (assignments_[i].member)
      assignments_[i].member->piece().crew =
          static_cast<int>(roster_.crew(assignments_[i].duty.piece).size());
  }
}

CrewMember& ComponentScheduler::member_of(Assignment& assignment) {
  if (assignment.member) return *assignment.member;
  const auto& [vertices, bound] = open_[assignment.duty.piece];
  Mask start(vertices.size());
  for (std::size_t i = 0; i < start.size(); ++i)
    start[i] = assignment.is_late ? 0 : chosen_[vertices[i]];
  const bool is_all = graph_.rows().distribution.starts ==
                      std::vector<GlobalId>{0, static_cast<GlobalId>(vertices.size())};
  assignment.member = std::make_unique<CrewMember>(
      graph_, is_all ? nullptr : subgraphs_.on(vertices), std::move(start), bound,
      assignment.duty.place, static_cast<int>(roster_.crew(assignment.duty.piece).size()),
      !assignment.is_late, mix(context_.seed, assignment.duty.piece), context_);
  assignment.member->piece().scope = {context_.stages, vertices};
  return *assignment.member;
}

void ComponentScheduler::work(const Round& round, Weight slack) {
  using Entry = std::pair<double, std::size_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> behind;
  double shares = 0;
  for (const std::size_t i : active_) {
    Assignment& assignment = assignments_[i];
    shares += assignment.duty.share;
    if (assignment.member) {
      Piece& piece = assignment.member->piece();
      piece.floor = std::max(piece.floor, piece.bound - slack);
    }
    if (assignment.member ? assignment.member->is_briefed() : !assignment.is_late)
      behind.emplace(assignment.due, i);
  }
  const Meter meter(context_.monitor);
  for (double counted = 0; !behind.empty() && !context_.monitor.should_stop();) {
    const double left = round.work - meter.cost(counted);
    if (counted > 0 && left <= 0) break;
    const std::size_t i = behind.top().second;
    Assignment& assignment = assignments_[i];
    behind.pop();
    CrewMember& member = member_of(assignment);
    if (member.piece().is_closed()) continue;
    const double turn =
        std::clamp(std::min(left, assignment.spent / kTurnsPerRun), kShortestTurn, kLongestTurn);
    const double horizon = round.horizon * assignment.duty.share / shares;
    const double cost = member.methods().take_turn(turn, horizon);
    counted += cost;
    assignment.spent += cost;
    assignment.due += cost / (assignment.duty.share * member.methods().urgency(horizon));
    behind.emplace(assignment.due, i);
  }
}

// A rank's messages to another are in the order of their pieces, which is that of the active
// assignments.
void ComponentScheduler::confer() {
  Messages reports;
  for (const std::size_t i : active_) {
    if (is_shared(assignments_[i]))
      member_of(assignments_[i]).report(reports[roster_.crew(assignments_[i].duty.piece)[0]]);
  }
  reports = exchange_messages(comm_, std::move(reports));
  Messages orders;
  for (const std::size_t i : active_) {
    Assignment& assignment = assignments_[i];
    if (!is_shared(assignment) || assignment.duty.place > 0) continue;
    std::vector<Message*> from;
    std::vector<Message*> to;
    for (const int rank : roster_.crew(assignment.duty.piece)) {
      from.push_back(&reports[rank]);
      to.push_back(&orders[rank]);
    }
    assignment.member->lead(from, to);
  }
  orders = exchange_messages(comm_, std::move(orders));
  for (const std::size_t i : active_) {
    if (is_shared(assignments_[i]))
      assignments_[i].member->obey(orders[roster_.crew(assignments_[i].duty.piece)[0]]);
  }
}

void ComponentScheduler::close(Assignment& assignment) {
  const Piece& piece = assignment.member->piece();
  const Span<const LocalId> vertices = open_[assignment.duty.piece].vertices;
  for (std::size_t i = 0; i < vertices.size(); ++i) chosen_[vertices[i]] = piece.best.chosen()[i];
  expect_in_tests(
      [&] {
        return weight_of(piece.graph, span_of(members_of(piece.best.chosen()))) ==
               piece.best.weight();
      },
      "a best set's weight is not the sum of its members");
  closed_.weight += piece.best.weight();
  closed_.bound += piece.bound;
  ++context_.counts.solved_components;
  newly_closed_.push_back(assignment.duty.piece);
  assignment.is_closed = true;
  assignment.member.reset();
}

void ComponentScheduler::announce_closed() {
  if (!comm_.any(!newly_closed_.empty())) return;
  Buffer<std::size_t> closed = comm_.join_on_all(std::exchange(newly_closed_, {}));
  std::sort(closed.begin(), closed.end());
  for (const std::size_t piece : closed) {
    roster_.close(piece);
    open_load_ -= loads_[piece];
  }
  expect(open_load_ >= 0, "more load is closed than was open");
  const auto ends = [&](std::size_t i) {
    if (!std::binary_search(closed.begin(), closed.end(), assignments_[i].duty.piece)) return false;
    assignments_[i].is_closed = true;
    assignments_[i].member.reset();
    return true;
  };
  active_.erase(std::remove_if(active_.begin(), active_.end(), ends), active_.end());
  roster_.employ_idle_ranks();
  take_up_duties(/*is_late=*/true);
}

void ComponentScheduler::run(const Round& round, Weight slack) {
  work(round, slack);
  if (comm_.size() > 1) confer();
  for (const std::size_t i : active_) {
    Assignment& assignment = assignments_[i];
    if (assignment.duty.place == 0 && assignment.member && assignment.member->piece().is_closed())
      close(assignment);
  }
  announce_closed();
}

void ComponentScheduler::offer(const Mask& chosen) {
  for (const std::size_t i : active_) {
    Assignment& assignment = assignments_[i];
    if (assignment.duty.place > 0) continue;
    const Span<const LocalId> vertices = open_[assignment.duty.piece].vertices;
    Buffer<LocalId> members;
    for (LocalId v = 0; v < vertices.size(); ++v) {
      if (chosen[vertices[v]]) members.push_back(v);
    }
    context_.comm.count_work(member_of(assignment).piece().best.absorb(span_of(members)));
  }
}

Standing ComponentScheduler::own_standing() const {
  Standing own = closed_;
  for (const std::size_t i : active_) {
    const Assignment& assignment = assignments_[i];
    if (assignment.duty.place > 0 || assignment.is_closed) continue;
    if (assignment.member) {
      const Piece& piece = assignment.member->piece();
      own.weight += piece.best.weight();
      own.bound += piece.bound;
      own.work_to_proof += assignment.member->methods().work_to_proof() / piece.crew;
    } else {
      for (const LocalId v : open_[assignment.duty.piece].vertices)
        own.weight += chosen_[v] * graph_.rows().weights[v];
      own.bound += open_[assignment.duty.piece].bound;
      own.work_to_proof = ExactMethod::kHopeless;
    }
  }
  return own;
}

void ComponentScheduler::add_best_to(Buffer<LocalId>& members) const {
  for (const Assignment& assignment : assignments_) {
    if (assignment.duty.place > 0) continue;
    const Span<const LocalId> vertices = open_[assignment.duty.piece].vertices;
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      if (assignment.member ? assignment.member->piece().best.chosen()[i] : chosen_[vertices[i]])
        members.push_back(vertices[i]);
    }
  }
}

}  // namespace disredu
