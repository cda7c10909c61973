#include "comm/communicator.hpp"

#include <array>
#include <numeric>
#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"

namespace disredu {
namespace {

enum class FailureKind : std::uint8_t { kNone, kInput, kMemory, kInterrupt, kGivenUp, kOther };

struct FailureNote {
  FailureKind kind = FailureKind::kNone;
  std::array<char, 1023> text{};
};

FailureNote describe(const std::exception_ptr& error, int rank) {
  if (!error) return {};
  const std::string where = "rank " + std::to_string(rank);
  FailureNote note;
  std::string text;
  try {
    std::rethrow_exception(error);
  } catch (const InputError& cause) {
    note.kind = FailureKind::kInput;
    text = cause.what();
  } catch (const std::bad_alloc&) {
    note.kind = FailureKind::kMemory;
    text = where + " ran out of memory; use more nodes, or fewer ranks on each";
  } catch (const Interrupted&) {
    note.kind = FailureKind::kInterrupt;
  } catch (const GivenUp&) {
    note.kind = FailureKind::kGivenUp;
  } catch (const std::exception& cause) {
    note.kind = FailureKind::kOther;
    text = where + " failed: " + cause.what();
  } catch (...) {
    note.kind = FailureKind::kOther;
    text = where + " failed";
  }
  text.copy(note.text.data(), note.text.size() - 1);
  return note;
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

// NOLINTNEXTLINE(bugprone-exception-escape): see the declaration.
Tally Communicator::await_tally_while_discarding() noexcept {
  Buffer<char> discarded;
  while (true) {
    while (const std::optional<Envelope> envelope = transport_.probe(Transport::kAnyTag)) {
      discarded.resize(envelope->bytes);
      transport_.receive(*envelope, discarded.data());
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

  const FailureNote mine = describe(own_error, rank_);
  std::vector<FailureNote> notes(size_);
  transport_.all_gather(&mine, sizeof(FailureNote), notes.data());
  // The host's reason for an interrupt, such as a request to exit, must not get lost.
  if (mine.kind == FailureKind::kInterrupt) std::rethrow_exception(own_error);
  for (const FailureNote& note : notes) {
    if (note.kind == FailureKind::kInterrupt) throw Interrupted();
  }
  const auto first = std::find_if(notes.begin(), notes.end(), [](const FailureNote& note) {
    return note.kind != FailureKind::kNone && note.kind != FailureKind::kGivenUp;
  });
  if (first == notes.end()) throw GivenUp();
  if (first->kind == FailureKind::kInput) throw InputError(first->text.data());
  if (first->kind == FailureKind::kMemory) throw OutOfMemory(first->text.data());
  if (first - notes.begin() == rank_) std::rethrow_exception(own_error);
  throw std::runtime_error(first->text.data());
}

}  // namespace disredu
