#pragma once

#include <cmath>

#include "portfolio/shares.hpp"
#include "solve/run.hpp"

namespace disredu {

// What a run has spent and has left, the same on all ranks, in the units of a Meter.
class Effort {
 public:
  // The budget holds where there is no time limit, unless the options have their own.
  Effort(Run& run, double default_budget)
      : run_(run),
        budget_(run.options.search_budget ? static_cast<double>(*run.options.search_budget)
                                          : default_budget),
        meter_(run.monitor),
        work_before_(run.comm.traffic().work) {}

  // Collective.
  void take_stock() {
    seconds_ = slowest(run_.comm, run_.monitor.seconds());
    const double own = meter_.cost(static_cast<double>(run_.comm.traffic().work - work_before_));
    spent_ = static_cast<double>(run_.comm.max(std::llround(own)));
  }

  [[nodiscard]] double spent() const { return spent_; }
  [[nodiscard]] double left() const {
    const std::optional<double> deadline = run_.monitor.deadline();
    return deadline ? (*deadline - seconds_) * Meter::kWorkPerSecond : budget_ - spent_;
  }

 private:
  Run& run_;
  double budget_;
  Meter meter_;
  std::int64_t work_before_;
  double seconds_ = 0;
  double spent_ = 0;
};

}  // namespace disredu
