#pragma once

#include <cstdint>
#include <vector>

#include "base/check.hpp"
#include "exact/tuning.hpp"

namespace disredu {

// Variables by how often they were in a conflict, with the recent conflicts counting most.
class ActivityHeap {
 public:
  explicit ActivityHeap(std::vector<double> activities)
      : activities_(std::move(activities)), places_(activities_.size(), kAbsent) {
    for (std::uint32_t variable = 0; variable < places_.size(); ++variable) insert(variable);
  }

  [[nodiscard]] bool empty() const { return heap_.empty(); }

  void insert(std::uint32_t variable) {
    if (places_[variable] != kAbsent) return;
    heap_.push_back(variable);
    lift(heap_.size() - 1, variable);
  }

  std::uint32_t pop() {
    const std::uint32_t top = heap_.front();
    expect(places_[top] == 0, "a heap has lost track of its top");
    const std::uint32_t last = heap_.back();
    heap_.pop_back();
    places_[top] = kAbsent;
    if (heap_.empty()) return top;
    std::size_t place = 0;
    for (std::size_t child = 1; child < heap_.size(); child = (2 * place) + 1) {
      if (child + 1 < heap_.size() && activities_[heap_[child + 1]] > activities_[heap_[child]])
        ++child;
      put(place, heap_[child]);
      place = child;
    }
    lift(place, last);
    return top;
  }

  void bump(std::uint32_t variable) {
    activities_[variable] += step_;
    if (places_[variable] != kAbsent) lift(places_[variable], variable);
  }

  void decay() {
    step_ /= tuning::covers::kDecay;
    if (step_ < kLargest) return;
    for (double& activity : activities_) activity /= kLargest;
    step_ /= kLargest;
  }

 private:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;
  static constexpr double kLargest = 1e100;

  void put(std::size_t place, std::uint32_t variable) {
    heap_[place] = variable;
    places_[variable] = place;
  }

  void lift(std::size_t place, std::uint32_t variable) {
    for (; place > 0 && activities_[heap_[(place - 1) / 2]] < activities_[variable];
         place = (place - 1) / 2) {
      put(place, heap_[(place - 1) / 2]);
    }
    put(place, variable);
  }

  std::vector<double> activities_;
  std::vector<std::uint32_t> places_;
  std::vector<std::uint32_t> heap_;
  double step_ = 1;
};

}  // namespace disredu
