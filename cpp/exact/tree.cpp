#include "exact/tree.hpp"

#include <cmath>

#include "exact/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::trees;

bool holds(const Subproblem& subproblem, const Mask& set) {
  const auto is_in = [&](LocalId v) { return set[v] != 0; };
  const auto& chosen = subproblem.chosen;
  const auto more = std::count_if(subproblem.open.begin(), subproblem.open.end(), is_in);
  return std::all_of(chosen.begin(), chosen.end(), is_in) &&
         std::count(set.begin(), set.end(), 1) == more + static_cast<std::ptrdiff_t>(chosen.size());
}

bool is_sound(const Piece& piece, const Subproblem& subproblem) {
  Mask is_barred(piece.size(), 0);
  Weight weight = 0;
  for (const LocalId v : subproblem.chosen) {
    if (std::exchange(is_barred[v], 1)) return false;
    weight += piece.weights()[v];
    for (const LocalId u : piece.graph.neighbours(v)) is_barred[u] = 1;
  }
  return weight == subproblem.weight && std::none_of(subproblem.open.begin(), subproblem.open.end(),
                                                     [&](LocalId v) { return is_barred[v]; });
}

// For open vertices drawn at random, as many as a better set needs.
double chance_to_meet(const Orbit& orbit, const Subproblem& subproblem, const Piece& piece) {
  const Weight missing = std::max<Weight>(piece.to_beat() - subproblem.weight, 0);
  const Weight each = piece.weights()[orbit.vertices()[0]];
  return (1 + (static_cast<double>(missing) / static_cast<double>(each))) *
         static_cast<double>(orbit.vertices().size()) /
         static_cast<double>(1 + subproblem.open.size());
}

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
  fraction_done += other.fraction_done;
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
        fraction_done_ += next.fraction;
        continue;
      }
      expect_in_tests([&] { return is_sound(piece_, next); }, "a subproblem is malformed");
      begin(std::move(next));
    }
    is_solving_ = !solve(left);
    if (is_solving_) continue;
    piece_.report_narrowing([&](const Mask& set) {
      return std::any_of(waiting_.begin(), waiting_.end(), [&](const Subproblem& each) {
        return holds(each, mirrored_.empty() ? set : mirrored_);
      });
    });
  }
  work_ += static_cast<double>(work - left);
  if (piece_.crew == 1) conclude(share());
  return work - left;
}

Tree::Share Tree::share() const {
  Share own = {static_cast<std::int64_t>(waiting_.size()) + (is_solving_ ? 1 : 0),
               is_solving_ ? bound_of_current() : 0, fraction_done_, work_};
  for (const Subproblem& each : waiting_) own.bound = std::max(own.bound, each.bound);
  // What this rank has pruned, it has pruned against this.
  own.bound = std::max(own.bound, piece_.to_beat());
  return own;
}

void Tree::conclude(const Share& total) {
  total_ = total;
  if (total.work > 2 * later_.work) earlier_ = std::exchange(later_, total);
  piece_.lower_bound_to(total.bound);
}

double Tree::work_left() const {
  if (total_.work == 0) return kHopeless;
  if (total_.fraction_done <= 0) return kBlindFactor * total_.work;
  const double rest = std::max(1 - total_.fraction_done, 0.0);
  const double left = total_.work * rest / std::pow(total_.fraction_done, kCaution);
  if (!has_orbits_) return left;
  // The side without an orbit is soon done and says little of the other, so the late pace counts.
  const double pace =
      (total_.fraction_done - earlier_.fraction_done) / (total_.work - earlier_.work);
  const double blind = kBlindFactor * total_.work;
  return std::max(left, rest < pace * blind ? rest / pace : blind);
}

std::vector<Subproblem> Tree::give(std::size_t most) {
  std::vector<Subproblem> given;
  const auto is_smaller = [](const Subproblem& a, const Subproblem& b) {
    return a.fraction < b.fraction;
  };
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
  for (const Subproblem& each : given) fraction_held_ -= each.fraction;
  return given;
}

void Tree::branch(Subproblem subproblem, LocalId v, bool dives) {
  branch(std::move(subproblem), Orbit(v), dives);
}

void Tree::branch(Subproblem subproblem, const Orbit& orbit, bool dives) {
  piece_.report_narrowing([&](const Mask& set) {
    if (mirrored_.empty()) mirrored_ = set;
    if (holds(subproblem, mirrored_)) mirrored_ = orbit.mirrored(mirrored_);
    const Buffer<LocalId> image = members_of(mirrored_);
    const Weight weight = weight_of(piece_.graph, span_of(members_of(set)));
    return is_sound(piece_, {{image.begin(), image.end()}, {}, weight});
  });
  const LocalId v = orbit.vertices()[0];
  std::vector<LocalId>& open = subproblem.open;
  const auto place = std::find(open.begin(), open.end(), v);
  expect(place != open.end(), "a tree branches on a vertex that is not open");
  open.erase(place);
  piece_.orbits += orbit.vertices().size() > 1 ? 1 : 0;
  subproblem.may_be_symmetric = orbit.vertices().size() > 1;
  has_orbits_ = has_orbits_ || subproblem.may_be_symmetric;
  const double share =
      subproblem.may_be_symmetric
          ? std::min(chance_to_meet(orbit, subproblem, piece_), kFractionWithVertex)
          : kFractionWithVertex;
  // Otherwise a long chain of small orbits would come before any progress that could be measured.
  dives = dives || share < kFractionWithVertex;
  Subproblem with = {subproblem.chosen,
                     {},
                     subproblem.weight + piece_.weights()[v],
                     subproblem.bound,
                     share * subproblem.fraction,
                     subproblem.may_be_symmetric};
  with.chosen.push_back(v);
  std::vector<bool> is_rival(piece_.size());
  for (const LocalId u : piece_.graph.neighbours(v)) is_rival[u] = true;
  for (const LocalId u : open) {
    if (!is_rival[u]) with.open.push_back(u);
  }
  open.erase(std::remove_if(open.begin(), open.end(), [&](LocalId u) { return orbit.has(u); }),
             open.end());
  subproblem.fraction -= with.fraction;
  waiting_.push_back(std::move(dives ? subproblem : with));
  waiting_.push_back(std::move(dives ? with : subproblem));
}

}  // namespace disredu
