#include "comm/communicator.hpp"

#include <array>
#include <cstdio>
#include <cstring>
#include <numeric>

#include "base/check.hpp"
#include "base/errors.hpp"
#include "base/interrupt.hpp"

namespace disredu {
namespace {

enum class FailureKind : std::uint8_t { kNone, kInput, kMemory, kInterrupt, kOther, kCount };

struct FailureNote {
  // Giving up is no failure of its own.
  FailureKind kind = FailureKind::kNone;
  // A whole number of a tally's sums.
  std::array<char, 25 * sizeof(Tally::sum)> text{};
};

FailureNote describe(const std::exception_ptr& error, int rank) {
  FailureNote note;
  const auto write = [&note](FailureKind kind, const char* format, auto... values) {
    note.kind = kind;
    static_cast<void>(std::snprintf(note.text.data(), note.text.size(), format, values...));
  };
  try {
    if (error) std::rethrow_exception(error);
  } catch (const InputError& cause) {
    write(FailureKind::kInput, "%s", cause.what());
  } catch (const OutOfMemory& cause) {
    write(FailureKind::kMemory, "%s", cause.what());
  } catch (const std::bad_alloc&) {
    write(FailureKind::kMemory, "rank %d ran out of memory; use more nodes, or fewer ranks on each",
          rank);
  } catch (const Interrupted&) {
    note.kind = FailureKind::kInterrupt;
  } catch (const GivenUp&) {
    note.kind = FailureKind::kNone;
  } catch (const std::exception& cause) {
    write(FailureKind::kOther, "rank %d failed: %s", rank, cause.what());
  } catch (...) {
    write(FailureKind::kOther, "rank %d failed", rank);
  }
  return note;
}

Tally reduce_unchecked(Transport& transport, const Tally& share) {
  transport.start_tally(share);
  while (true) {
    if (const std::optional<Tally> total = transport.test_tally()) return *total;
    transport.idle();
  }
}

// Gives all ranks the sender's text, as sums to which the others add nothing.
void spread_text(Transport& transport, bool is_sender, FailureNote& note) {
  for (char* piece = note.text.data();; piece += sizeof(Tally::sum)) {
    Tally share;
    if (is_sender) std::memcpy(share.sum.data(), piece, sizeof(Tally::sum));
    std::memcpy(piece, reduce_unchecked(transport, share).sum.data(), sizeof(Tally::sum));
    if (std::memchr(piece, 0, sizeof(Tally::sum)) != nullptr) return;
  }
}

}  // namespace

Tally Communicator::reduce(const Tally& share) {
  check_interrupt();
  start_tally(share);
  while (true) {
    if (const std::optional<Tally> total = test_tally()) return *total;
    transport_.idle();
  }
}

std::vector<std::int64_t> Communicator::running_totals(std::int64_t count) {
  const std::vector<std::int64_t> counts = all_gather(count);
  std::vector<std::int64_t> totals(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), totals.begin() + 1);
  return totals;
}

void Communicator::start_tally(const Tally& share) {
  expect(!tally_is_open_, "two reductions are open at once");
  transport_.start_tally(share);
  tally_is_open_ = true;
  ++traffic_.rounds;
}

std::optional<Tally> Communicator::test_tally() {
  const std::optional<Tally> total = transport_.test_tally();
  if (!total) return std::nullopt;
  tally_is_open_ = false;
  if (total->failures > 0) agree_on_failure(nullptr);
  return total;
}

void Communicator::send(int target, int tag, const void* data, std::size_t bytes) {
  transport_.start_send(target, tag, data, bytes);
  ++traffic_.messages;
  traffic_.bytes += static_cast<std::int64_t>(bytes);
}

Tally Communicator::exchange_bytes(const std::vector<RawParcel>& outgoing, std::size_t item_bytes,
                                   const Receiver& room_for, const Tally& share) {
  check_interrupt();
  Relay relay(rank_, size_);
  const auto is_small = [](const RawParcel& parcel) {
    return parcel.bytes > 0 && parcel.bytes <= Relay::kLargestBytes;
  };
  const bool relays = relay.pays_for(std::count_if(outgoing.begin(), outgoing.end(), is_small));
  std::vector<RawParcel> large;
  for (std::size_t i = 0; relays && i < outgoing.size(); ++i) {
    if (is_small(outgoing[i])) {
      relay.add(outgoing[i].rank, outgoing[i].data, outgoing[i].bytes);
    } else {
      large.push_back(outgoing[i]);
    }
  }
  const Tally total = run_phase(relays ? large : outgoing, item_bytes, relay, room_for, share);
  if (total.bundles > 0) run_phase({}, item_bytes, relay, room_for, {});
  return total;
}

// The non-blocking consensus of Hoefler, Siebert and Lumsdaine: a rank joins the reduction once
// its own sends were received, so when the reduction ends, all of them were.
Tally Communicator::run_phase(const std::vector<RawParcel>& direct, std::size_t item_bytes,
                              Relay& relay, const Receiver& room_for, Tally share) {
  const Parcels<std::uint32_t> bundles = relay.take();
  share.bundles = static_cast<std::int64_t>(bundles.size());
  std::exception_ptr error;
  try {
    const std::size_t chunk = std::max<std::size_t>(chunk_bytes_ / item_bytes, 1) * item_bytes;
    for (const RawParcel& parcel : direct) {
      for (std::size_t done = 0; done < parcel.bytes; done += chunk) {
        send(parcel.rank, tag(), static_cast<const char*>(parcel.data) + done,
             std::min(chunk, parcel.bytes - done));
      }
    }
    for (const auto& [hop, words] : bundles) {
      send(hop, bundle_tag(), words.data(), words.size() * sizeof(std::uint32_t));
    }
    const bool may_get_bundles = relay.pays_for(size_);
    while (true) {
      while (const std::optional<Envelope> envelope = transport_.probe(tag())) {
        expect(envelope->bytes % item_bytes == 0, "a message belongs to another exchange");
        transport_.receive(*envelope, room_for(envelope->source, envelope->bytes));
      }
      while (const auto envelope =
                 may_get_bundles ? transport_.probe(bundle_tag()) : std::nullopt) {
        Words bundle(envelope->bytes / sizeof(std::uint32_t));
        transport_.receive(*envelope, bundle.data());
        relay.unpack(bundle, [&](int source, const void* data, std::size_t bytes) {
          std::memcpy(room_for(source, bytes), data, bytes);
        });
      }
      if (!tally_is_open_ && transport_.open_sends() == 0) start_tally(share);
      if (const std::optional<Tally> total = tally_is_open_ ? test_tally() : std::nullopt) {
        ++phase_;
        return *total;
      }
      transport_.idle();
    }
  } catch (...) {
    error = std::current_exception();
  }
  // Here, not in guarded(): unwinding any further would free buffers that are still being sent.
  fail(error);
}

void Communicator::post(int target, Words words) {
  posted_.push_back(std::move(words));
  send(target, tag(), posted_.back().data(), posted_.back().size() * sizeof(std::uint32_t));
}

bool Communicator::poll(Parcel<std::uint32_t>& arrived) {
  if (!posted_.empty()) {
    const std::size_t open = transport_.open_sends();
    expect(open <= posted_.size(), "a message is under way whose buffer is gone");
    while (posted_.size() > open) posted_.pop_front();
  }
  const std::optional<Envelope> envelope = transport_.probe(tag());
  if (!envelope) return false;
  arrived.rank = envelope->source;
  arrived.items.resize(envelope->bytes / sizeof(std::uint32_t));
  transport_.receive(*envelope, arrived.items.data());
  return true;
}

void Communicator::end_phase() {
  while (transport_.open_sends() > 0) transport_.idle();
  posted_.clear();
  ++phase_;
}

Tally Communicator::await_tally_while_discarding() {
  while (true) {
    while (const std::optional<Envelope> envelope = transport_.probe(Transport::kAnyTag)) {
      transport_.receive(*envelope, nullptr);
    }
    if (tally_is_open_) {
      if (const std::optional<Tally> total = transport_.test_tally()) {
        tally_is_open_ = false;
        return *total;
      }
    } else if (transport_.open_sends() == 0) {
      Tally failed;
      failed.failures = 1;
      start_tally(failed);
      continue;
    }
    transport_.idle();
  }
}

void Communicator::fail(const std::exception_ptr& error) {
  if (failure_is_agreed_) std::rethrow_exception(error);
  // A reduction that was already open does not carry this failure; the next one does.
  const bool told = tally_is_open_ && await_tally_while_discarding().failures > 0;
  if (!told) {
    Tally failed;
    failed.failures = 1;
    start_tally(failed);
    await_tally_while_discarding();
  }
  agree_on_failure(error);
}

void Communicator::agree_on_failure(const std::exception_ptr& own_error) {
  await_tally_while_discarding();
  posted_.clear();
  failure_is_agreed_ = true;

  FailureNote note = describe(own_error, rank_);
  const bool is_interrupted = note.kind == FailureKind::kInterrupt;
  // The lowest failed rank has the highest claim, whose remainder is its kind of failure.
  constexpr auto kKinds = static_cast<std::int64_t>(FailureKind::kCount);
  const std::int64_t claim = note.kind == FailureKind::kNone
                                 ? 0
                                 : ((size_ - rank_) * kKinds) + static_cast<int>(note.kind);
  const Tally total = reduce_unchecked(transport_, {{is_interrupted ? 1 : 0}, {claim}});
  // The host's reason for an interrupt, such as a request to exit, must not get lost.
  if (is_interrupted) std::rethrow_exception(own_error);
  if (total.sum[0] > 0) throw Interrupted();
  if (total.max[0] == 0) throw GivenUp();

  const bool is_first = claim == total.max[0];
  spread_text(transport_, is_first, note);
  const auto kind = static_cast<FailureKind>(total.max[0] % kKinds);
  if (kind == FailureKind::kInput) throw InputError(note.text.data());
  if (kind == FailureKind::kMemory) throw OutOfMemory(note.text.data());
  if (is_first) std::rethrow_exception(own_error);
  throw std::runtime_error(note.text.data());
}

}  // namespace disredu
