#pragma once

#include <memory>

#include "items/items.hpp"

namespace disredu {

// Finds conflicts where a tree cannot: it compares each question with all items, many at a time.
// Its answers are exact. It never changes, so threads may share it.
class Screen {
 public:
  struct Match {
    // A position in the list of questions, and one in order().
    LocalId question;
    LocalId position;
  };

  Screen(const Screen&) = delete;
  Screen& operator=(const Screen&) = delete;
  virtual ~Screen() = default;

  // The items, with those of one label together.
  [[nodiscard]] const Buffer<LocalId>& order() const { return order_; }
  // Adds the matches of some items with those that it was made of, `own`, but may leave out those
  // before a position. Elements play no part. Returns the work.
  virtual std::int64_t find(const Items& own, const Items& items, Span<const LocalId> questions,
                            LocalId first, Buffer<Match>& matches) const = 0;

 protected:
  explicit Screen(Buffer<LocalId> order) : order_(std::move(order)) {}

 private:
  Buffer<LocalId> order_;
};

// For vectors, and for points.
std::unique_ptr<Screen> screen_of_vectors(const Items& items);
std::unique_ptr<Screen> screen_of_bits(const Items& items);

}  // namespace disredu
