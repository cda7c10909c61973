#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/check.hpp"
#include "base/monitor.hpp"
#include "comm/communicator.hpp"
#include "portfolio/tuning.hpp"

namespace disredu {

// What a rank has used of a budget. On a small graph, the ranks do little else than meet.
inline std::int64_t effort_of(const Communicator& comm) {
  const Traffic& traffic = comm.traffic();
  return traffic.work + (comm.size() > 1 ? tuning::turns::kWorkPerMeeting * traffic.rounds : 0);
}

// What a turn costs. With a time limit that is its time, in units of work. Without, it is the work
// that was counted, so that the run repeats exactly.
class Meter {
 public:
  static constexpr double kWorkPerSecond = 3e8;

  explicit Meter(const Monitor& monitor) : monitor_(monitor), start_(monitor.seconds()) {}

  [[nodiscard]] double seconds() const { return monitor_.seconds() - start_; }
  [[nodiscard]] double cost(double counted) const {
    return 1 + (monitor_.deadline() ? seconds() * kWorkPerSecond : counted);
  }

 private:
  const Monitor& monitor_;
  double start_;
};

// The same for a turn that all ranks take together.
class SharedMeter {
 public:
  SharedMeter(Communicator& comm, const Monitor& monitor)
      : comm_(comm), meter_(monitor), effort_before_(effort_of(comm)) {}

  [[nodiscard]] double seconds() const { return meter_.seconds(); }
  // Collective. On the busiest rank.
  [[nodiscard]] double cost() const {
    const auto counted = static_cast<double>(effort_of(comm_) - effort_before_);
    return static_cast<double>(comm_.max(std::llround(meter_.cost(counted))));
  }

 private:
  Communicator& comm_;
  Meter meter_;
  std::int64_t effort_before_;
};

// Gives turns to contenders in proportion to shares that may change at any time.
class Turns {
 public:
  // It waits until its share has paid for entering.
  void add(double entry_cost) {
    credits_.push_back(-entry_cost);
    shares.push_back(0);
  }

  // Requires a positive share.
  [[nodiscard]] std::size_t next() const {
    std::size_t best = SIZE_MAX;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (shares[i] > 0 && (best == SIZE_MAX || credits_[i] > credits_[best])) best = i;
    }
    expect(best != SIZE_MAX, "nobody may take a turn");
    return best;
  }
  [[nodiscard]] double total() const {
    double sum = 0;
    for (const double share : shares) sum += share;
    return sum;
  }
  void charge(std::size_t taker, double cost) {
    const double cost_per_share = cost / total();
    for (std::size_t i = 0; i < shares.size(); ++i) credits_[i] += shares[i] * cost_per_share;
    credits_[taker] -= cost;
  }

  std::vector<double> shares;

 private:
  std::vector<double> credits_;
};

// What each contender has lately gained for its cost. "Lately" grows with the run.
class Gains {
 public:
  explicit Gains(std::size_t count) : gains_(count, 0), costs_(count, 1) {}

  void note(std::size_t taker, double cost, double gain) {
    spent_ += cost;
    const double kept = std::exp(-cost / (tuning::methods::kMemory * spent_));
    for (double& each : gains_) each *= kept;
    for (double& each : costs_) each = 1 + (each * kept);
    gains_[taker] += gain;
    costs_[taker] += cost;
    if (gain > 0) spent_at_last_gain_ = spent_;
  }

  [[nodiscard]] double rate(std::size_t i) const { return gains_[i] / costs_[i]; }
  // Its part of all that is being gained. The squares favour the best.
  [[nodiscard]] double part(std::size_t i) const {
    double sum = 0;
    for (std::size_t j = 0; j < gains_.size(); ++j) sum += rate(j) * rate(j);
    return sum > 0 ? rate(i) * rate(i) / sum : 0;
  }
  // The share of the run that has passed since anything was gained.
  [[nodiscard]] double idleness() const {
    return spent_ > 0 ? 1 - (spent_at_last_gain_ / spent_) : 0;
  }
  [[nodiscard]] double spent() const { return spent_; }

 private:
  std::vector<double> gains_;
  std::vector<double> costs_;
  double spent_ = 0;
  double spent_at_last_gain_ = 0;
};

// The share of an attempt at a proof, where search has 1. `strain` is its estimated work over the
// work that the run has left. Estimates are rough, so a strain above 1 still gets some.
inline double share_of_proof(double strain, double idleness) {
  const double ease = tuning::methods::kEvenStrain / (strain + 1e-9);
  return std::min(tuning::methods::kLargestProofShare, ease * ease) *
         (tuning::methods::kWhileGaining + (idleness * idleness));
}

}  // namespace disredu
