#include "portfolio/pieces.hpp"

#include <map>
#include <numeric>
#include <queue>

namespace disredu {
namespace {

// Short turns follow the measurements closely. Long ones keep a method's state in the cache.
constexpr double kTurnsPerRun = 256;
constexpr double kShortestTurn = 1 << 13;
constexpr double kLongestTurn = 1 << 21;

using Notes = std::map<int, Note>;

Notes exchange_notes(Communicator& comm, Notes outgoing) {
  Parcels<std::uint8_t> parcels;
  for (auto& [rank, note] : outgoing) parcels.push_back({rank, std::move(note.bytes)});
  Notes incoming;
  for (auto& [rank, bytes] : comm.exchange(std::move(parcels)))
    incoming.emplace(rank, std::move(bytes));
  return incoming;
}

}  // namespace

Pieces::Pieces(Communicator& comm, const LocalGraph& graph, std::vector<Open> open, Mask start,
               const SearchSettings& settings, std::uint64_t seed, Monitor& monitor,
               SearchCounts& counts)
    : comm_(comm),
      graph_(graph),
      settings_(settings),
      seed_(seed),
      monitor_(monitor),
      counts_(counts),
      open_(std::move(open)),
      chosen_(std::move(start)),
      loads_(loads()),
      open_load_(std::accumulate(loads_.begin(), loads_.end(), std::int64_t{0})),
      subgraphs_(graph),
      roster_(loads_, comm.rank(), comm.size()) {
  take_up_duties(/*is_late=*/false);
}

std::vector<std::int64_t> Pieces::loads() const {
  std::vector<std::int64_t> loads(open_.size(), 0);
  for (std::size_t piece = 0; piece < open_.size(); ++piece) {
    for (const LocalId v : open_[piece].vertices) loads[piece] += load_of(graph_.rows(), v);
  }
  return loads;
}

void Pieces::take_up_duties(bool is_late) {
  while (jobs_.size() < roster_.duties().size()) {
    active_.push_back(jobs_.size());
    jobs_.push_back({roster_.duties()[jobs_.size()], nullptr, is_late});
  }
  for (const std::size_t i : active_) {
    if (jobs_[i].member)
      jobs_[i].member->piece().crew = static_cast<int>(roster_.crew(jobs_[i].duty.piece).size());
  }
}

CrewMember& Pieces::member_of(Job& job) {
  if (job.member) return *job.member;
  const auto& [vertices, bound] = open_[job.duty.piece];
  Mask start(vertices.size());
  for (std::size_t i = 0; i < start.size(); ++i) start[i] = job.is_late ? 0 : chosen_[vertices[i]];
  const bool is_all = graph_.rows().distribution.starts ==
                      std::vector<GlobalId>{0, static_cast<GlobalId>(vertices.size())};
  job.member = std::make_unique<CrewMember>(
      graph_, is_all ? nullptr : subgraphs_.on(vertices), std::move(start), bound, job.duty.place,
      static_cast<int>(roster_.crew(job.duty.piece).size()), !job.is_late, settings_,
      mix(seed_, job.duty.piece), monitor_, counts_);
  return *job.member;
}

void Pieces::work(const Round& round, Weight slack) {
  using Entry = std::pair<double, std::size_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> behind;
  double shares = 0;
  for (const std::size_t i : active_) {
    Job& job = jobs_[i];
    shares += job.duty.share;
    if (job.member) {
      Piece& piece = job.member->piece();
      piece.floor = std::max(piece.floor, piece.bound - slack);
    }
    if (job.member ? job.member->is_briefed() : !job.is_late) behind.emplace(job.due, i);
  }
  const Meter meter(monitor_);
  for (double counted = 0; !behind.empty() && !monitor_.should_stop();) {
    const double left = round.work - meter.cost(counted);
    if (counted > 0 && left <= 0) break;
    const std::size_t i = behind.top().second;
    Job& job = jobs_[i];
    behind.pop();
    CrewMember& member = member_of(job);
    if (member.piece().is_closed()) continue;
    const double turn =
        std::clamp(std::min(left, job.spent / kTurnsPerRun), kShortestTurn, kLongestTurn);
    const double horizon = round.horizon * job.duty.share / shares;
    const double cost = member.contest().take_turn(turn, horizon);
    counted += cost;
    job.spent += cost;
    job.due += cost / (job.duty.share * member.contest().urgency(horizon));
    behind.emplace(job.due, i);
  }
}

// A rank's notes to another are in the order of their pieces, which is that of the active jobs.
void Pieces::confer() {
  Notes reports;
  for (const std::size_t i : active_) {
    if (is_shared(jobs_[i]))
      member_of(jobs_[i]).report(reports[roster_.crew(jobs_[i].duty.piece)[0]]);
  }
  reports = exchange_notes(comm_, std::move(reports));
  Notes orders;
  for (const std::size_t i : active_) {
    Job& job = jobs_[i];
    if (!is_shared(job) || job.duty.place > 0) continue;
    std::vector<Note*> from;
    std::vector<Note*> to;
    for (const int rank : roster_.crew(job.duty.piece)) {
      from.push_back(&reports[rank]);
      to.push_back(&orders[rank]);
    }
    job.member->lead(from, to);
  }
  orders = exchange_notes(comm_, std::move(orders));
  for (const std::size_t i : active_) {
    if (is_shared(jobs_[i])) jobs_[i].member->obey(orders[roster_.crew(jobs_[i].duty.piece)[0]]);
  }
}

void Pieces::close(Job& job) {
  const Piece& piece = job.member->piece();
  const Span<const LocalId> vertices = open_[job.duty.piece].vertices;
  for (std::size_t i = 0; i < vertices.size(); ++i) chosen_[vertices[i]] = piece.best.chosen()[i];
  closed_.weight += piece.best.weight();
  closed_.bound += piece.bound;
  ++counts_.solved_components;
  newly_closed_.push_back(job.duty.piece);
  job.is_closed = true;
  job.member.reset();
}

void Pieces::announce_closed() {
  if (!comm_.any(!newly_closed_.empty())) return;
  Buffer<std::size_t> closed = comm_.join_on_all(std::exchange(newly_closed_, {}));
  std::sort(closed.begin(), closed.end());
  for (const std::size_t piece : closed) {
    roster_.close(piece);
    open_load_ -= loads_[piece];
  }
  const auto ends = [&](std::size_t i) {
    if (!std::binary_search(closed.begin(), closed.end(), jobs_[i].duty.piece)) return false;
    jobs_[i].is_closed = true;
    jobs_[i].member.reset();
    return true;
  };
  active_.erase(std::remove_if(active_.begin(), active_.end(), ends), active_.end());
  roster_.employ_idle_ranks();
  take_up_duties(/*is_late=*/true);
}

void Pieces::run(const Round& round, Weight slack) {
  work(round, slack);
  if (comm_.size() > 1) confer();
  for (const std::size_t i : active_) {
    Job& job = jobs_[i];
    if (job.duty.place == 0 && job.member && job.member->piece().is_closed()) close(job);
  }
  announce_closed();
}

void Pieces::offer(const Mask& chosen) {
  for (const std::size_t i : active_) {
    Job& job = jobs_[i];
    if (job.duty.place > 0) continue;
    const Span<const LocalId> vertices = open_[job.duty.piece].vertices;
    Buffer<LocalId> members;
    for (LocalId v = 0; v < vertices.size(); ++v) {
      if (chosen[vertices[v]]) members.push_back(v);
    }
    counts_.work += member_of(job).piece().best.absorb(span_of(members));
  }
}

Standing Pieces::own_standing() const {
  Standing own = closed_;
  for (const std::size_t i : active_) {
    const Job& job = jobs_[i];
    if (job.duty.place > 0 || job.is_closed) continue;
    if (job.member) {
      const Piece& piece = job.member->piece();
      own.weight += piece.best.weight();
      own.bound += piece.bound;
      own.work_to_proof += job.member->contest().work_to_proof() / piece.crew;
    } else {
      for (const LocalId v : open_[job.duty.piece].vertices)
        own.weight += chosen_[v] * graph_.rows().weights[v];
      own.bound += open_[job.duty.piece].bound;
      own.work_to_proof = ExactMethod::kHopeless;
    }
  }
  return own;
}

void Pieces::add_best_to(Buffer<LocalId>& members) const {
  for (const Job& job : jobs_) {
    if (job.duty.place > 0) continue;
    const Span<const LocalId> vertices = open_[job.duty.piece].vertices;
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      if (job.member ? job.member->piece().best.chosen()[i] : chosen_[vertices[i]])
        members.push_back(vertices[i]);
    }
  }
}

}  // namespace disredu
