#include "construct/peeler.hpp"

#include <cmath>

#include "base/bit_cast.hpp"
#include "base/check.hpp"
#include "comm/attempt.hpp"
#include "construct/greedy.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::peeling;

// 64 buckets to a factor of two, from a rating of 1/2 upwards.
constexpr int kMantissaBits = 6;
constexpr float kLeastRating = 0.5F;

constexpr std::size_t kPrefetchDistance = 8;

std::uint32_t leading_bits(float value) {
  return bits_as<std::uint32_t>(value) >> (23 - kMantissaBits);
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

// Reduce-and-peel: when no rule applies, excludes the vertex least likely to be in a good
// solution. Each round the ranks agree on the highest rating anywhere, and peel down to it; so
// they peel in nearly the order that a single rank would.
class Peeler final : public Agent {
 public:
  Peeler(Reducer& reducer, Rating rating, Monitor& monitor, Batches batches);

  [[nodiscard]] std::int64_t peeled() const { return peeled_; }

  Outbox& outbox() override { return space_.outbox; }
  bool work(std::int64_t amount) override;
  void receive(int source, const Words& records) override { reducer_.receive(source, records); }
  void settle() override { reducer_.settle(); }
  Status status() override;
  bool advance(const Status& total) override;

 private:
  [[nodiscard]] std::size_t bucket_of(const Vertex& vertex) const;
  void insert(LocalId v);
  bool awaits_rules(const Status& total);
  // The best candidate in or above that bucket, left in the queue; or kNoVertex.
  LocalId best_candidate(std::size_t lowest_bucket);

  Reducer& reducer_;
  Workspace& space_;
  Rating rating_;
  Monitor& monitor_;
  Batches batches_;
  // By the leading bits of the rating. Ratings mostly fall, so entries are re-rated when they
  // come to the top. Bucket 0 stays empty.
  std::vector<Buffer<LocalId>> buckets_;
  std::size_t top_ = 0;
  std::size_t threshold_ = 1;
  std::int64_t border_peels_left_ = 0;
  std::int64_t peeled_ = 0;
  // On all ranks, at the last round.
  std::int64_t total_left_ = INT64_MAX;
};

Peeler::Peeler(Reducer& reducer, Rating rating, Monitor& monitor, Batches batches)
    : reducer_(reducer),
      space_(reducer.space()),
      rating_(rating),
      monitor_(monitor),
      batches_(batches),
      buckets_(1) {
  reducer_.start_peeling(space_.settings.rules & kPaperRules);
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
  const float rating = rating_of(vertex, rating_);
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
    ++peeled_;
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

bool Peeler::awaits_rules(const Status& total) {
  const std::int64_t removed =
      std::exchange(total_left_, total.vertices_left) - total.vertices_left;
  const GlobalId at_start = space_.local.rows().distribution.total();
  return batches_ == Batches::kPatient && total.messages_under_way > 0 &&
         removed > total_left_ / kLeftPerRemoved && total_left_ > at_start / kVerticesPerLast;
}

bool Peeler::advance(const Status& total) {
  reducer_.advance(total);
  if (total.stopping || total.bid == 0) return false;
  if (awaits_rules(total)) return true;
  const auto [live_per_border_peel, reach] =
      batches_ == Batches::kSmall    ? std::pair(kLivePerSmallBatch, std::int64_t{0})
      : batches_ == Batches::kMedium ? std::pair(kLivePerMediumBatch, kMediumReach)
                                     : std::pair(kLivePerLargeBatch, kLargeReach);
  const std::int64_t lowest = std::max<std::int64_t>(1, total.bid - reach);
  threshold_ = space_.local.peers().empty() ? 1 : lowest;
  border_peels_left_ = 1 + (space_.totals.live / live_per_border_peel);
  return true;
}

}  // namespace

std::int64_t peel(Communicator& comm, Reducer& reducer, const PeelSettings& settings,
                  Monitor& monitor, Batches batches) {
  // Rating every vertex would only delay the end.
  if (comm.any(monitor.should_stop())) {
    monitor.stop();
    return 0;
  }
  Peeler peeler(reducer, settings.rating, monitor, batches);
  drive(comm, peeler, settings);
  expect(reducer.space().totals.live == 0 || monitor.stopped(),
         "peeling has lost track of a vertex");
  return peeler.peeled();
}

Mask peel_kernel(Communicator& comm, const LocalGraph& kernel, const PeelSettings& settings,
                 Monitor& monitor, Batches batches, bool is_reduced) {
  std::optional<Reducer> reducer;
  Mask chosen(kernel.locals(), 0);
  if (!attempt(comm, monitor, [&] { reducer.emplace(comm, kernel, settings, monitor); })) {
    return chosen;
  }
  if (is_reduced) reducer->space().costly.clear();
  peel(comm, *reducer, settings, monitor, batches);
  const auto [step, counts] = reducer->discard();
  comm.count_work(counts.work);
  reducer.reset();
  chosen = step.way_back->lift(comm, {});
  comm.count_work(extend_greedily(comm, kernel, settings, chosen));
  return chosen;
}

}  // namespace disredu
