#pragma once

#include <vector>

#include "reduce/reducer.hpp"

namespace disredu {

// Reduce-and-peel: when no rule applies, excludes the vertex least likely to be in a good
// solution. Each round the ranks agree on the highest rating anywhere, and peel down to it; so
// they peel in nearly the order that a single rank would.
class Peeler final : public Agent {
 public:
  Peeler(Reducer& reducer, Monitor& monitor);

  Outbox& outbox() override { return space_.outbox; }
  bool work(std::int64_t amount) override;
  void receive(int source, const Words& records) override { reducer_.receive(source, records); }
  void settle() override { reducer_.settle(); }
  Status status() override;
  bool advance(const Status& total) override;

 private:
  [[nodiscard]] std::size_t bucket_of(const Vertex& vertex) const;
  void insert(LocalId v);
  // The best candidate in or above that bucket, left in the queue; or kNoVertex.
  LocalId best_candidate(std::size_t lowest_bucket);

  Reducer& reducer_;
  Workspace& space_;
  Monitor& monitor_;
  // By the leading bits of the rating. Ratings mostly fall, so entries are re-rated when they
  // come to the top. Bucket 0 stays empty.
  std::vector<Buffer<LocalId>> buckets_;
  std::size_t top_ = 0;
  std::size_t threshold_ = 1;
  std::int64_t border_peels_left_ = 0;
};

}  // namespace disredu
