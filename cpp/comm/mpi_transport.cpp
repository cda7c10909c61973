#include "comm/mpi_transport.hpp"

#include <mpi.h>
#include <sys/mman.h>

#include <deque>
#include <new>
#include <stdexcept>
#include <thread>

#include "comm/communicator.hpp"
#include "comm/tuning.hpp"

namespace disredu {
namespace {

// NOLINTNEXTLINE(readability-non-const-parameter): MPI_User_function fixes the signature.
void merge_tallies(void* in, void* in_out, int* count, MPI_Datatype* /*type*/) {
  for (int i = 0; i < *count; ++i) {
    static_cast<Tally*>(in_out)[i].merge(static_cast<const Tally*>(in)[i]);
  }
}

class MpiTransport final : public Transport {
 public:
  explicit MpiTransport(MPI_Comm parent) {
    if (MPI_Comm_dup(parent, &comm_) != MPI_SUCCESS) {
      throw std::runtime_error("MPI could not duplicate the communicator; was it freed?");
    }
    // After a failed MPI call the ranks cannot agree on anything, so end the job.
    MPI_Comm_set_errhandler(comm_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &size_);
    MPI_Type_contiguous(sizeof(Tally) / sizeof(std::int64_t), MPI_INT64_T, &tally_type_);
    MPI_Type_commit(&tally_type_);
    MPI_Op_create(merge_tallies, 1, &tally_op_);
  }

  ~MpiTransport() override {
    MPI_Op_free(&tally_op_);
    MPI_Type_free(&tally_type_);
    MPI_Comm_free(&comm_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  void start_send(int target, int tag, const void* data, std::size_t bytes) override {
    sends_.push_back(MPI_REQUEST_NULL);
    MPI_Issend(data, static_cast<int>(bytes), MPI_BYTE, target, tag, comm_, &sends_.back());
  }

  std::size_t open_sends() override {
    while (!sends_.empty() && is_complete(sends_.front())) sends_.pop_front();
    return sends_.size();
  }

  std::optional<Envelope> probe(int tag) override {
    int found = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag == kAnyTag ? MPI_ANY_TAG : tag, comm_, &found, &status);
    if (found == 0) return std::nullopt;
    int bytes = 0;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    return Envelope{status.MPI_SOURCE, status.MPI_TAG, static_cast<std::size_t>(bytes)};
  }

  void receive(const Envelope& envelope, void* data) override {
    if (data == nullptr) {
      discard(envelope);
    } else {
      receive_into(envelope, data);
    }
    idle_polls_ = 0;
  }

  void start_tally(const Tally& share) override {
    tally_ = share;
    MPI_Iallreduce(MPI_IN_PLACE, &tally_, 1, tally_type_, tally_op_, comm_, &tally_request_);
    idle_polls_ = 0;
  }

  std::optional<Tally> test_tally() override {
    if (!is_complete(tally_request_)) return std::nullopt;
    return tally_;
  }

  void all_gather(const void* mine, std::size_t bytes, void* all) override {
    const int count = static_cast<int>(bytes);
    MPI_Allgather(mine, count, MPI_BYTE, all, count, MPI_BYTE, comm_);
  }

  // With more ranks than cores, a rank that only spins keeps the one it waits for from running.
  void idle() override {
    if (++idle_polls_ > tuning::waiting::kMpiPollsBeforeYielding) std::this_thread::yield();
  }

 private:
  static constexpr std::size_t kLargestPageBytes = 1 << 16;

  void receive_into(const Envelope& envelope, void* data) {
    MPI_Recv(data, static_cast<int>(envelope.bytes), MPI_BYTE, envelope.source, envelope.tag, comm_,
             MPI_STATUS_IGNORE);
  }

  // MPI has no call for this, and Open MPI overruns a buffer that is shorter than the message.
  void discard(const Envelope& envelope) {
    // Address space for one chunk, which takes memory only while it is in use.
    alignas(kLargestPageBytes) static std::array<char, Communicator::kDefaultChunkBytes> bin;
    if (envelope.bytes <= bin.size()) {
      receive_into(envelope, bin.data());
      madvise(bin.data(), envelope.bytes, MADV_DONTNEED);
    } else if (void* room = ::operator new(envelope.bytes, std::nothrow)) {
      // Only a queue whose buffer_bytes is set that high sends more.
      receive_into(envelope, room);
      ::operator delete(room);
    } else {
      MPI_Abort(comm_, 1);
    }
  }

  static bool is_complete(MPI_Request& request) {
    int complete = 0;
    MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
    return complete != 0;
  }

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  MPI_Datatype tally_type_ = MPI_DATATYPE_NULL;
  MPI_Op tally_op_ = MPI_OP_NULL;
  MPI_Request tally_request_ = MPI_REQUEST_NULL;
  Tally tally_;
  std::deque<MPI_Request> sends_;
  std::int64_t idle_polls_ = 0;
};

}  // namespace

bool mpi_is_running() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started != 0 && finished == 0;
}

std::unique_ptr<Transport> open_mpi_transport(std::int64_t fortran_handle) {
  return std::make_unique<MpiTransport>(MPI_Comm_f2c(static_cast<MPI_Fint>(fortran_handle)));
}

}  // namespace disredu
