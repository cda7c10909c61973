#include "comm/thread_transport.hpp"

#include <atomic>
#include <cstring>
#include <deque>
#include <mutex>
#include <thread>

#include "comm/tuning.hpp"

namespace disredu {
namespace {

constexpr std::chrono::microseconds kNap{50};

struct Letter {
  Envelope envelope;
  const void* data;
  std::atomic<bool>* is_received;
};

// On a cache line of its own, since its owner polls it.
struct alignas(64) Mailbox {
  std::mutex lock;
  std::deque<Letter> letters;
  std::atomic<std::size_t> count{0};
};

struct Shared {
  explicit Shared(int ranks) : mailboxes(ranks), gathered(ranks) {}

  std::vector<Mailbox> mailboxes;
  std::mutex tally_lock;
  // A rank can start the next reduction before another has read the last, but not the one after.
  std::array<Tally, 2> tallies;
  std::size_t tally_shares = 0;
  alignas(64) std::atomic<std::int64_t> finished_tallies{0};
  std::vector<const void*> gathered;
};

class ThreadTransport final : public Transport {
 public:
  ThreadTransport(const std::shared_ptr<Shared>& shared, int rank)
      : shared_(shared), mailbox_(shared->mailboxes[rank]), rank_(rank) {}

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(shared_->mailboxes.size()); }

  void start_send(int target, int tag, const void* data, std::size_t bytes) override {
    Mailbox& theirs = shared_->mailboxes[target];
    std::atomic<bool>& is_received = sends_.emplace_back(true);
    const std::scoped_lock locked(theirs.lock);
    theirs.letters.push_back({{rank_, tag, bytes}, data, &is_received});
    is_received = false;
    ++theirs.count;
  }

  std::size_t open_sends() override {
    while (!sends_.empty() && sends_.front()) sends_.pop_front();
    return sends_.size();
  }

  std::optional<Envelope> probe(int tag) override {
    if (mailbox_.count == 0) return std::nullopt;
    const std::scoped_lock locked(mailbox_.lock);
    for (const Letter& letter : mailbox_.letters) {
      if (tag == kAnyTag || tag == letter.envelope.tag) return letter.envelope;
    }
    return std::nullopt;
  }

  void receive(const Envelope& envelope, void* data) override {
    std::unique_lock locked(mailbox_.lock);
    const auto found =
        std::find_if(mailbox_.letters.begin(), mailbox_.letters.end(), [&](const Letter& letter) {
          return letter.envelope.source == envelope.source && letter.envelope.tag == envelope.tag;
        });
    const Letter letter = *found;
    mailbox_.letters.erase(found);
    --mailbox_.count;
    locked.unlock();
    if (data != nullptr) std::memcpy(data, letter.data, envelope.bytes);
    *letter.is_received = true;
    idle_polls_ = 0;
  }

  void start_tally(const Tally& share) override {
    const std::scoped_lock locked(shared_->tally_lock);
    Tally& total = shared_->tallies[++started_tallies_ % 2];
    if (shared_->tally_shares++ == 0) {
      total = share;
    } else {
      total.merge(share);
    }
    if (shared_->tally_shares == shared_->mailboxes.size()) {
      shared_->tally_shares = 0;
      ++shared_->finished_tallies;
    }
    idle_polls_ = 0;
  }

  std::optional<Tally> test_tally() override {
    if (shared_->finished_tallies < started_tallies_) return std::nullopt;
    return shared_->tallies[started_tallies_ % 2];
  }

  void all_gather(const void* mine, std::size_t bytes, void* all) override {
    shared_->gathered[rank_] = mine;
    wait_for_all();
    for (int other = 0; other < size() && bytes > 0; ++other) {
      std::memcpy(static_cast<char*>(all) + (other * bytes), shared_->gathered[other], bytes);
    }
    wait_for_all();
  }

  void idle() override {
    if (++idle_polls_ > tuning::waiting::kPollsBeforeSleeping) {
      std::this_thread::sleep_for(kNap);
    } else if (idle_polls_ > tuning::waiting::kPollsBeforeYielding) {
      std::this_thread::yield();
    }
  }

 private:
  void wait_for_all() {
    for (start_tally({}); !test_tally();) idle();
  }

  std::shared_ptr<Shared> shared_;
  Mailbox& mailbox_;
  int rank_;
  std::deque<std::atomic<bool>> sends_;
  std::int64_t started_tallies_ = 0;
  std::int64_t idle_polls_ = 0;
};

}  // namespace

std::vector<std::unique_ptr<Transport>> open_thread_transports(int ranks) {
  const auto shared = std::make_shared<Shared>(ranks);
  std::vector<std::unique_ptr<Transport>> ends(ranks);
  for (int rank = 0; rank < ranks; ++rank)
    ends[rank] = std::make_unique<ThreadTransport>(shared, rank);
  return ends;
}

}  // namespace disredu
