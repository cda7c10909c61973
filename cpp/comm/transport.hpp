#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace disredu {

// The one kind of value that ranks reduce. Because every collective step starts with it, a rank
// that has failed can always answer, whichever step the others are in.
struct Tally {
  std::array<std::int64_t, 5> sum{};
  std::array<std::int64_t, 2> max{};
  std::int64_t failures = 0;
  // Of an exchange: bundles whose messages may need a second hop.
  std::int64_t bundles = 0;

  void merge(const Tally& other) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += other.sum[i];
    for (std::size_t i = 0; i < max.size(); ++i) max[i] = std::max(max[i], other.max[i]);
    failures += other.failures;
    bundles += other.bundles;
  }
};

struct Envelope {
  int source;
  int tag;
  std::size_t bytes;
};

// What the ranks need from a network. MPI and the simulator each provide it.
class Transport {
 public:
  static constexpr int kAnyTag = -1;

  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;

  // Starts a send that completes only once it is received; `data` must live until then. Messages
  // between two ranks arrive in order.
  virtual void start_send(int target, int tag, const void* data, std::size_t bytes) = 0;
  // The number of sends, oldest incomplete one to newest.
  virtual std::size_t open_sends() = 0;
  virtual std::optional<Envelope> probe(int tag) = 0;
  // Null `data` discards the message, which must work when no memory is left.
  virtual void receive(const Envelope& envelope, void* data) = 0;

  // A non-blocking reduction over all ranks; at most one is open at a time.
  virtual void start_tally(const Tally& share) = 0;
  virtual std::optional<Tally> test_tally() = 0;

  // Blocking collective: `all` receives `bytes` from each rank, in rank order.
  virtual void all_gather(const void* mine, std::size_t bytes, void* all) = 0;

  // Called between polls that found nothing. May return at any time.
  virtual void idle() = 0;
};

}  // namespace disredu
