#include "partition/placement.hpp"
#include "sift/beliefs.hpp"
#include "sift/greedy.hpp"
#include "sift/prices.hpp"
#include "sift/promise.hpp"
#include "solve/sifting.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::packings;

// Noise on the first promise.
constexpr double kTieBreak = 1e-6;
// Across borders, so dense a graph can hardly be searched. Several ranks must be able to copy it.
constexpr double kLargestCopy = 0.8 * kLeastDefaultLimit;

class SetSifter {
 public:
  explicit SetSifter(Sifting& sifting)
      : sifting_(sifting),
        run_(sifting.run),
        comm_(sifting.comm),
        total_(run_.left()),
        // Under a short limit, the first steps must still be those of a quick method.
        planned_(run_.monitor.deadline() && !run_.options.is_brief
                     ? std::max(total_, budget_of_items(comm_, sifting.conflicts))
                     : total_),
        prices_(comm_, sifting.conflicts, sifting.live) {}

  void run() {
    bool is_warm = false;
    run_.with_grace([&] {
      is_warm = run_.attempt([&] { warm(); });
      if (is_warm && run_.goes_on()) follow_beliefs();
    });
    if (!is_warm || run_.options.method != Method::kAuto) return;
    const double most_arcs =
        std::min(kLargestPart * few_arcs(0), comm_.size() > 1 ? kLargestCopy : INFINITY);
    for (double growth = 1; run_.goes_on(); growth *= 2) {
      cool();
      if (!run_.goes_on()) return;
      search(std::min(growth * run_.left() / kWorkPerArc, most_arcs));
      add_noise(promise_, comm_, sifting_.next_seed(), kPromiseNoise);
    }
  }

 private:
  void warm() {
    for (int batch = 0; batch < kWarmBatches; ++batch) {
      prices_.advance(tuning::sifting::kStepsPerBatch, 1);
      run_.take_stock();
      if (total_ - run_.left() > kWarmingShare * planned_) break;
    }
    promise_ = prices_.log_uses();
    add_noise(promise_, comm_, sifting_.next_seed(), kTieBreak);
    sifting_.rule_out(prices_.proof());
  }

  void cool() {
    run_.monitor.enter(Phase::kExact);
    const double end = run_.spent() + (kCoolingShare * total_);
    for (double last = INFINITY;
         prices_.warmth() > tuning::sifting::kLeastWarmth && run_.spent() < end;) {
      const bool is_done = run_.attempt([&] {
        prices_.advance(tuning::sifting::kStepsPerBatch, kPriceCooling);
        sifting_.rule_out(prices_.proof());
      });
      const auto gap = static_cast<double>(run_.bound() - run_.weight());
      // Warm prices may prove less than those that they started from.
      const bool has_slowed = gap < last && gap > (1 - kLeastNarrowing) * last;
      if (!is_done || !run_.goes_on() || has_slowed) return;
      last = gap;
    }
  }

  const Buffer<double>& promise_of_live() {
    for (LocalId v = 0; v < promise_.size(); ++v) {
      if (sifting_.live[v] <= 0) promise_[v] = -INFINITY;
    }
    return promise_;
  }

  void follow_beliefs() {
    run_.monitor.enter(Phase::kPeel);
    Buffer<LocalId> likely;
    Mask packing;
    const bool is_done = run_.attempt([&] {
      likely = those_in(most_promising(comm_, promise_of_live(), run_.best(), kBeliefBreadth));
      const Conflicts sets = sifting_.conflicts.among(comm_, likely, 0);
      const Mask& chosen = run_.best();
      const std::int64_t size = comm_.sum(std::count(chosen.begin(), chosen.end(), 1));
      const double mean = static_cast<double>(run_.weight()) / static_cast<double>(size);
      const Buffer<double> beliefs =
          packing_beliefs(comm_, sets, select(sifting_.weights, span_of(likely)),
                          kBeliefTemperature * mean, kBeliefShare * planned_);
      packing.assign(likely.size(), 0);
      extend_by(comm_, sets, beliefs, Mask(likely.size(), 1), packing);
    });
    if (is_done) sifting_.offer_part("beliefs", packing, likely);
  }

  void search(double wanted_arcs) {
    Mask among;
    double arcs = 0;
    bool is_all = false;
    const bool is_ready = run_.attempt([&] {
      double breadth = kBeliefBreadth;
      std::tie(among, arcs) = sifting_.draw(promise_of_live(), wanted_arcs, 1, breadth);
      is_all = sifting_.holds_all_live(among);
    });
    run_.take_stock();
    // Among sets this dense, rules find nothing, and a bound on some of them says nothing.
    Effort effort = {run_.left()};
    if (!is_all)
      effort = local_search(run_.options, std::min(kMostWorkPerArc * (arcs + 1), run_.left()), 0);
    effort.may_use_clock = true;
    if (is_ready) sifting_.improve(among, arcs, effort);
  }

  Sifting& sifting_;
  Run& run_;
  Communicator& comm_;
  double total_;
  double planned_;
  Prices prices_;
  Buffer<double> promise_;
};

}  // namespace

void sift_sets(Sifting& sifting) { SetSifter(sifting).run(); }

}  // namespace disredu
