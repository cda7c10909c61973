#pragma once

#include <vector>

#include "graph/observer.hpp"

namespace disredu {

// Keeps who made each step of a run, and passes it on.
class Log final : public Observer {
 public:
  explicit Log(std::function<void(const LogEntry&)> listener) : listener_(std::move(listener)) {}

  // Ignores what is no news. A method's entry gives way to its next, if that follows at once.
  void progressed(const LogEntry& entry) override {
    constexpr double kResolution = 0.02;
    const auto last = std::find_if(entries.rbegin(), entries.rend(), [&](const LogEntry& each) {
      return each.is_bound == entry.is_bound;
    });
    double& since = since_[entry.is_bound ? 1 : 0];
    const bool has_last = last != entries.rend();
    if (has_last && (entry.is_bound ? entry.value >= last->value : entry.value <= last->value))
      return;
    if (has_last && last->method == entry.method && entry.seconds < since * (1 + kResolution)) {
      entries.erase(std::next(last).base());
    } else {
      since = entry.seconds;
    }
    entries.push_back(entry);
    if (listener_) listener_(entry);
  }

  std::vector<LogEntry> entries;

 private:
  std::function<void(const LogEntry&)> listener_;
  std::array<double, 2> since_{};
};

}  // namespace disredu
