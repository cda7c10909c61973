#include "solve/sifting.hpp"

#include "sift/greedy.hpp"
#include "sift/promise.hpp"
#include "sift/tuning.hpp"

namespace disredu {

Sifting::Sifting(Run& own_run, const Conflicts& own_conflicts, Buffer<Weight> own_weights)
    : run(own_run),
      comm(run.comm),
      conflicts(own_conflicts),
      weights(std::move(own_weights)),
      live(weights) {}

Mask Sifting::completed(Mask chosen, Weight least) const {
  extend_by(comm, conflicts, {weights.begin(), weights.end()}, weighing_at_least(weights, least),
            chosen);
  return chosen;
}

void Sifting::rule_out(const PriceProof& proof) {
  run.tighten("prices", proof.bound());
  for (LocalId v = 0; v < live.size(); ++v) {
    if (proof.bound_with(v) <= run.weight()) live[v] = 0;
  }
  if (run.audit() == nullptr) return;
  run.audit()->restricted("prices", run.weight(), [&](const Mask& optimum) {
    return total_weight(comm, live, optimum) == total_weight(comm, weights, optimum);
  });
}

std::pair<Mask, double> Sifting::draw(const Buffer<double>& promise, double wanted_arcs,
                                      double least_breadth, double& breadth) {
  for (int guess = 1;; ++guess) {
    Mask among = most_promising(comm, promise, run.best(), breadth);
    const double arcs = estimate_arcs(comm, conflicts, among);
    // Arcs grow about as the square of the items, and no more than all can be drawn.
    const double next = std::clamp(breadth * std::sqrt(wanted_arcs / (arcs + 1)), least_breadth,
                                   least_breadth + static_cast<double>(conflicts.given().total()));
    if (guess == tuning::sifting::kGuesses ||
        std::abs(next - breadth) < tuning::sifting::kCloseEnough * breadth)
      return {std::move(among), arcs};
    breadth = next;
  }
}

void Sifting::offer(std::string_view method, Mask chosen) {
  const Weight weight = total_weight(comm, weights, chosen);
  run.offer(method, {std::move(chosen), weight});
}

void Sifting::offer_part(std::string_view method, const Mask& part,
                         const Buffer<LocalId>& members) {
  Mask whole(conflicts.size(), 0);
  for (std::size_t i = 0; i < members.size(); ++i)
    whole[members[i]] = part[i] && weights[members[i]] > 0 ? 1 : 0;
  offer(method, completed(std::move(whole), 1));
}

void Sifting::improve(const Mask& among, double arcs, Effort effort) {
  run.monitor.enter(Phase::kSearch);
  const Buffer<LocalId> members = those_in(among);
  std::optional<WorkingSet> listed;
  if (!run.attempt([&] { listed.emplace(run, conflicts, members, weights, arcs, next_seed()); }))
    return;
  effort.adopt = [&](const Mask& part, Weight /*weight*/) {
    offer_part("working_set", part, members);
  };
  const Weight bound = listed->improve(select(run.best(), span_of(members)), effort);
  if (holds_all_live(among)) run.tighten("working_set", bound);
}

bool Sifting::holds_all_live(const Mask& among) {
  const auto is_left_out = [&](LocalId v) { return live[v] > 0 && !among[v]; };
  return !comm.any(!those_with(among.size(), is_left_out).empty());
}

}  // namespace disredu
