#include "generate/hyperbolic_disc.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace disredu {
namespace {

constexpr int kRings = 400;
constexpr double kSmallestRadius = 0.5;
constexpr double kLargestRadius = 120;

}  // namespace

HyperbolicDisc::HyperbolicDisc(double radius, double alpha)
    : radius_(radius),
      alpha_(alpha),
      cosh_radius_(std::cosh(radius)),
      rim_(std::sinh(alpha * radius / 2)) {}

HyperbolicDisc HyperbolicDisc::with_edge_chance(double chance, double alpha) {
  // The chance falls about as e^(-radius / 2), so this correction converges fast.
  double radius = 1;
  for (int step = 0; step < 50; ++step) {
    const double correction = 2 * std::log(HyperbolicDisc(radius, alpha).edge_chance() / chance);
    radius = std::clamp(radius + correction, kSmallestRadius, kLargestRadius);
    if (std::abs(correction) < 1e-4) break;
  }
  return {radius, alpha};
}

double HyperbolicDisc::share_within(double distance) const {
  const double root = std::sinh(alpha_ * distance / 2) / rim_;
  return root * root;
}

double HyperbolicDisc::distance_at(double share) const {
  return 2 * std::asinh(std::sqrt(share) * rim_) / alpha_;
}

double HyperbolicDisc::turns_within_reach(double exp_a, double exp_b) const {
  const double sine_squared = reach(exp_a, exp_b);
  return sine_squared < 1 ? std::asin(std::sqrt(std::max(sine_squared, 0.0))) / M_PI : 0.5;
}

double HyperbolicDisc::edge_chance() const {
  // Rings narrow towards the rim, where most points are.
  const auto distance = [&](double ring) {
    return radius_ * (1 - std::pow(1 - (ring / kRings), 2));
  };
  std::array<double, kRings> shares{};
  std::array<double, kRings> exps{};
  for (int ring = 0; ring < kRings; ++ring) {
    shares[ring] = share_within(distance(ring + 1)) - share_within(distance(ring));
    exps[ring] = std::exp(distance(ring + 0.5));
  }
  double chance = 0;
  for (int a = 0; a < kRings; ++a) {
    for (int b = 0; b <= a; ++b) {
      chance += (a == b ? 2 : 4) * shares[a] * shares[b] * turns_within_reach(exps[a], exps[b]);
    }
  }
  return chance;
}

}  // namespace disredu
