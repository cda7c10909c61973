#include "exact/tree.hpp"

#include <cmath>

namespace disredu {
namespace {

// Taking a vertex removes its neighbours too, and so leaves the smaller part.
constexpr double kMassWithVertex = 0.3;
// The first leaves are the cheap ones, so a small mass is trusted less.
constexpr double kCaution = 1.2;
// The estimate before the first leaf, as a multiple of the work so far.
constexpr double kBlindFactor = 300;

}  // namespace

Subproblem root_of(const Piece& piece) {
  Subproblem root;
  for (LocalId v = 0; v < piece.size(); ++v) {
    if (piece.ruled_out.empty() || !piece.ruled_out[v]) root.open.push_back(v);
  }
  root.bound = piece.bound;
  return root;
}

void Tree::Share::operator+=(const Share& other) {
  subproblems += other.subproblems;
  bound = std::max(bound, other.bound);
  mass_done += other.mass_done;
  work += other.work;
}

Tree::Tree(Piece& piece) : piece_(piece) {
  if (piece.place == 0) take(root_of(piece));
}

std::int64_t Tree::advance(std::int64_t work) {
  std::int64_t left = work;
  while (left > 0 && has_work()) {
    if (!is_solving_) {
      Subproblem next = std::move(waiting_.back());
      waiting_.pop_back();
      left -= static_cast<std::int64_t>(1 + next.open.size());
      if (next.bound <= piece_.to_beat()) {
        mass_done_ += next.mass;
        continue;
      }
      begin(std::move(next));
    }
    is_solving_ = !solve(left);
  }
  work_ += static_cast<double>(work - left);
  if (piece_.crew == 1) conclude(share());
  return work - left;
}

Tree::Share Tree::share() const {
  Share own = {static_cast<std::int64_t>(waiting_.size()) + (is_solving_ ? 1 : 0),
               is_solving_ ? bound_of_current() : 0, mass_done_, work_};
  for (const Subproblem& each : waiting_) own.bound = std::max(own.bound, each.bound);
  // What this rank has pruned, it has pruned against this.
  own.bound = std::max(own.bound, piece_.to_beat());
  return own;
}

void Tree::conclude(const Share& total) {
  total_ = total;
  piece_.lower_bound_to(total.bound);
}

double Tree::work_left() const {
  if (total_.work == 0) return kHopeless;
  if (total_.mass_done <= 0) return kBlindFactor * total_.work;
  return total_.work * std::max(1 - total_.mass_done, 0.0) / std::pow(total_.mass_done, kCaution);
}

std::vector<Subproblem> Tree::give(std::size_t most) {
  std::vector<Subproblem> given;
  const auto is_smaller = [](const Subproblem& a, const Subproblem& b) { return a.mass < b.mass; };
  while (given.size() < most && waiting_.size() > (is_solving_ ? 0 : 1)) {
    const auto largest = std::max_element(waiting_.begin(), waiting_.end(), is_smaller);
    given.push_back(std::move(*largest));
    waiting_.erase(largest);
  }
  while (given.size() < most && is_solving_) {
    std::optional<Subproblem> part = split_current();
    if (!part) break;
    given.push_back(std::move(*part));
  }
  for (const Subproblem& each : given) mass_held_ -= each.mass;
  return given;
}

void Tree::branch(Subproblem subproblem, LocalId v, bool dives) {
  std::vector<LocalId>& open = subproblem.open;
  open.erase(std::find(open.begin(), open.end(), v));
  Subproblem with = {subproblem.chosen,
                     {},
                     subproblem.weight + piece_.weights()[v],
                     subproblem.bound,
                     kMassWithVertex * subproblem.mass};
  with.chosen.push_back(v);
  std::vector<bool> is_rival(piece_.size());
  for (const LocalId u : piece_.graph.neighbours(v)) is_rival[u] = true;
  for (const LocalId u : open) {
    if (!is_rival[u]) with.open.push_back(u);
  }
  subproblem.mass -= with.mass;
  waiting_.push_back(std::move(dives ? subproblem : with));
  waiting_.push_back(std::move(dives ? with : subproblem));
}

}  // namespace disredu
