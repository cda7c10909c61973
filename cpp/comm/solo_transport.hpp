#pragma once

#include <cstring>
#include <stdexcept>

#include "comm/transport.hpp"

namespace disredu {

// A network of one rank, for running distributed code on a graph that one rank holds whole.
class SoloTransport final : public Transport {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }

  void start_send(int /*target*/, int /*tag*/, const void* /*data*/,
                  std::size_t /*bytes*/) override {
    throw std::logic_error("a single rank has nobody to send to");
  }
  std::size_t open_sends() override { return 0; }
  std::optional<Envelope> probe(int /*tag*/) override { return std::nullopt; }
  void receive(const Envelope& /*envelope*/, void* /*data*/) override {
    throw std::logic_error("a single rank has nobody to receive from");
  }

  void start_tally(const Tally& share) override { tally_ = share; }
  std::optional<Tally> test_tally() override { return tally_; }
  void all_gather(const void* mine, std::size_t bytes, void* all) override {
    std::memcpy(all, mine, bytes);
  }
  void idle() override {}

 private:
  Tally tally_;
};

}  // namespace disredu
