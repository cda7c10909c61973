#pragma once

namespace disredu {

// A disc whose points have a uniform angle and a radial density proportional to sinh(alpha r).
// Distances from the centre are kept as e^r, which gives sinh and cosh without a library call.
class HyperbolicDisc {
 public:
  HyperbolicDisc(double radius, double alpha);

  // The disc in which two points are adjacent with that chance, which is at most one third.
  static HyperbolicDisc with_edge_chance(double chance, double alpha);

  [[nodiscard]] double radius() const { return radius_; }

  // The share of the points within a distance from the centre, and its inverse.
  [[nodiscard]] double share_within(double distance) const;
  [[nodiscard]] double distance_at(double share) const;

  // sin^2 of half the largest angle between adjacent points; 1 or more if any angle will do.
  [[nodiscard]] double reach(double exp_a, double exp_b) const {
    const double cosh_difference = ((exp_a / exp_b) + (exp_b / exp_a)) / 2;
    return 2 * (cosh_radius_ - cosh_difference) / ((exp_a - (1 / exp_a)) * (exp_b - (1 / exp_b)));
  }

  // That angle, as a share of the full circle.
  [[nodiscard]] double turns_within_reach(double exp_a, double exp_b) const;

 private:
  [[nodiscard]] double edge_chance() const;

  double radius_;
  double alpha_;
  double cosh_radius_;
  double rim_;
};

}  // namespace disredu
