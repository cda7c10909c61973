#include "solve/peeler.hpp"

#include <cmath>
#include <cstring>

namespace disredu {
namespace {

// 64 buckets to a factor of two, from a rating of 1/2 upwards.
constexpr int kMantissaBits = 6;
constexpr float kLeastRating = 0.5F;

// Interface vertices peeled in one round do not see each other, so keep them few.
constexpr std::int64_t kLivePerBorderPeel = 128;

constexpr std::size_t kPrefetchDistance = 8;

std::uint32_t leading_bits(float value) {
  std::uint32_t bits = 0;
  std::memcpy(&bits, &value, sizeof(bits));
  return bits >> (23 - kMantissaBits);
}

float rating_of(const Vertex& vertex, Rating rating) {
  if (rating == Rating::kDifference) return static_cast<float>(vertex.around - vertex.weight);
  const float root = std::sqrt(static_cast<float>(vertex.weight));
  return static_cast<float>(vertex.around) / std::sqrt(root * std::sqrt(root));
}

void prefetch_candidates(const WorkGraph& graph, const Buffer<LocalId>& bucket) {
  if (bucket.size() < 2 * kPrefetchDistance) return;
  graph.prefetch(bucket[bucket.size() - (2 * kPrefetchDistance)]);
  graph.prefetch_list(bucket[bucket.size() - kPrefetchDistance]);
}

}  // namespace

Peeler::Peeler(Reducer& reducer, Monitor& monitor)
    : reducer_(reducer), space_(reducer.space()), monitor_(monitor), buckets_(1) {
  reducer_.limit_rounds(Reducer::kUnlimitedRounds);
  space_.peeling = true;
  for (LocalId v = 0; space_.totals.live > 0 && v < space_.graph.size(); ++v) {
    if (!space_.graph.alive(v) || space_.graph.is_ghost(v)) continue;
    insert(v);
    // With the flag set for good, a vertex that was on no triangle is not examined again.
    if (space_.graph[v].has(flag::kNoTriangle)) space_.graph.edit(v).set(flag::kCostlyQueue);
  }
  // A rank with no peer need not wait for anyone.
  if (!space_.local.peers().empty()) threshold_ = SIZE_MAX;
}

std::size_t Peeler::bucket_of(const Vertex& vertex) const {
  const float rating = rating_of(vertex, space_.options.rating);
  return 1 + leading_bits(std::max(rating, kLeastRating)) - leading_bits(kLeastRating);
}

void Peeler::insert(LocalId v) {
  if (!space_.graph.alive(v)) return;
  const std::size_t bucket = bucket_of(space_.graph[v]);
  if (bucket >= buckets_.size()) buckets_.resize(bucket + 1);
  buckets_[bucket].push_back(v);
  top_ = std::max(top_, bucket);
}

LocalId Peeler::best_candidate(std::size_t lowest_bucket) {
  for (const LocalId v : space_.rerated) insert(v);
  space_.rerated.clear();
  while (top_ >= lowest_bucket) {
    Buffer<LocalId>& bucket = buckets_[top_];
    if (bucket.empty()) {
      if (bucket.capacity() > kPrefetchDistance) release(bucket);
      --top_;
      continue;
    }
    prefetch_candidates(space_.graph, bucket);
    const LocalId v = bucket.back();
    if (space_.graph.alive(v) && bucket_of(space_.graph[v]) >= top_) return v;
    bucket.pop_back();
    insert(v);
  }
  return kNoVertex;
}

bool Peeler::work(std::int64_t amount) {
  reducer_.show_progress();
  if (monitor_.should_stop()) return false;
  const std::int64_t end = space_.work + amount;
  while (!reducer_.reduce_until(end)) {
    const LocalId v = space_.totals.live > 0 ? best_candidate(threshold_) : kNoVertex;
    if (v == kNoVertex) return false;
    if (space_.graph.at_border(v)) {
      if (border_peels_left_ == 0) return false;
      --border_peels_left_;
    }
    space_.exclude(v);
    ++space_.counters[Event::kPeel];
  }
  return true;
}

Status Peeler::status() {
  Status status = reducer_.status();
  if (!status.stopping && status.vertices_left > 0 && best_candidate(1) != kNoVertex) {
    status.bid = static_cast<std::int64_t>(top_);
  }
  return status;
}

bool Peeler::advance(const Status& total) {
  reducer_.advance(total);
  if (total.stopping || total.bid == 0) return false;
  threshold_ = space_.local.peers().empty() ? 1 : total.bid;
  border_peels_left_ = 1 + (space_.totals.live / kLivePerBorderPeel);
  return true;
}

}  // namespace disredu
