#pragma once

#include <cstdint>
#include <initializer_list>
#include <utility>
#include <vector>

#include "base/types.hpp"
#include "comm/communicator.hpp"

namespace disredu {

// A weight travels in a record as two words.
inline std::uint32_t low_word(Weight weight) { return static_cast<std::uint32_t>(weight); }
inline std::uint32_t high_word(Weight weight) { return static_cast<std::uint32_t>(weight >> 32); }
inline Weight weight_at(const std::uint32_t* words) {
  return static_cast<Weight>(std::uint64_t{words[1]} << 32 | words[0]);
}

// One ordered stream of records to each peer, cut into messages between records.
class Outbox {
 public:
  explicit Outbox(std::vector<int> peer_ranks)
      : ranks_(std::move(peer_ranks)), streams_(ranks_.size()) {}

  [[nodiscard]] std::size_t peers() const { return ranks_.size(); }

  [[nodiscard]] bool is_empty() const {
    return sealed_.empty() && std::all_of(open_.begin(), open_.end(), [&](std::uint32_t peer) {
             return streams_[peer].words.empty();
           });
  }

  // A buffer that reaches this size is sealed as a message.
  void set_threshold(std::size_t words) { threshold_words_ = words; }

  void push(std::uint32_t peer, std::initializer_list<std::uint32_t> record) {
    Stream& stream = streams_[peer];
    if (!stream.listed) open_.push_back(peer);
    stream.listed = true;
    for (const std::uint32_t word : record) stream.words.push_back(word);
    if (stream.words.size() >= threshold_words_) seal(peer);
  }

  // After begin_notice(), notify() pushes to each peer at most once.
  void begin_notice() { ++notice_; }
  void notify(std::uint32_t peer, std::initializer_list<std::uint32_t> record) {
    if (std::exchange(streams_[peer].last_notice, notice_) != notice_) push(peer, record);
  }

  void seal_all() {
    for (const std::uint32_t peer : open_) {
      if (!streams_[peer].words.empty()) seal(peer);
      streams_[peer].listed = false;
    }
    open_.clear();
  }

  Parcels<std::uint32_t> take_sealed() { return std::exchange(sealed_, {}); }

 private:
  struct Stream {
    Words words;
    std::uint64_t last_notice = 0;
    bool listed = false;
  };

  void seal(std::uint32_t peer) {
    sealed_.push_back({ranks_[peer], std::exchange(streams_[peer].words, {})});
  }

  std::vector<int> ranks_;
  std::vector<Stream> streams_;
  std::vector<std::uint32_t> open_;
  Parcels<std::uint32_t> sealed_;
  std::size_t threshold_words_ = SIZE_MAX;
  std::uint64_t notice_ = 0;
};

}  // namespace disredu
