#include "solve/even_weights.hpp"

#include "sift/greedy.hpp"
#include "sift/layouts.hpp"
#include "solve/place_tuning.hpp"

namespace disredu {
namespace {

void offer_by_keys(Sifting& sifting, std::string_view method,
                   const std::function<std::optional<Buffer<double>>()>& make_keys) {
  Mask chosen(sifting.conflicts.size(), 0);
  const bool is_done = sifting.run.attempt([&] {
    if (const std::optional<Buffer<double>> keys = make_keys())
      extend_by(sifting.comm, sifting.conflicts, *keys, weighing_at_least(sifting.weights, 1),
                chosen);
  });
  if (is_done) sifting.offer(method, std::move(chosen));
}

void sweep(Sifting& sifting, std::uint64_t seed) {
  offer_by_keys(sifting, "sweep", [&] { return sweep_keys(sifting.conflicts.items(), seed); });
}

}  // namespace

// By the square of their mean over their mean square.
bool are_weights_even(Sifting& sifting) {
  std::array<double, 3> sums{};
  for (const Weight weight : sifting.live) {
    const auto own = static_cast<double>(weight);
    if (own > 0) sums = {sums[0] + 1, sums[1] + own, sums[2] + (own * own)};
  }
  for (const auto& [count, sum, squares] : sifting.comm.all_gather(std::exchange(sums, {})))
    sums = {sums[0] + count, sums[1] + sum, sums[2] + squares};
  return sums[1] * sums[1] >= tuning::places::kEvenWeights * sums[0] * sums[2];
}

void lay_out(Sifting& sifting) {
  sweep(sifting, 0);
  offer_by_keys(sifting, "lattice", [&] {
    return lattice_keys(sifting.comm, sifting.conflicts.index(), sifting.run.options.seed);
  });
}

void sweep_again(Sifting& sifting, double allowance) {
  Run& run = sifting.run;
  run.take_stock();
  const double end = run.spent() + allowance;
  for (std::int64_t turn = 1;
       turn < tuning::places::kMostSweeps && run.goes_on() && run.spent() < end; ++turn)
    sweep(sifting, mix(run.options.seed, turn));
}

}  // namespace disredu
