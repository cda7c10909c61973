// Prints the seconds that an algorithm takes on a generated graph: in rounds, then asynchronously,
// and so on in turn. For bench/simgrid.py.
#include <mpi.h>
#include <unistd.h>

#include <disredu.hpp>
#include <iostream>
#include <string>

#include "generate/generate.hpp"

namespace {

using namespace disredu;

// The MPI transport, with its reduction spelled out as recursive doubling: SimGrid 3.32 leaves a
// user's operation out of MPI_Iallreduce. The number of ranks must be a power of two.
class Doubling final : public Transport {
 public:
  [[nodiscard]] int rank() const override { return mpi_->rank(); }
  [[nodiscard]] int size() const override { return mpi_->size(); }
  void start_send(int target, int tag, const void* data, std::size_t bytes) override {
    mpi_->start_send(target, tag, data, bytes);
  }
  std::size_t open_sends() override { return mpi_->open_sends(); }
  std::optional<Envelope> probe(int tag) override { return mpi_->probe(tag); }
  void receive(const Envelope& envelope, void* data) override { mpi_->receive(envelope, data); }
  void all_gather(const void* mine, std::size_t bytes, void* all) override {
    mpi_->all_gather(mine, bytes, all);
  }
  // Every poll takes time to simulate, so they are rare while the graph is being made.
  void idle() override {
    if (!is_timed) usleep(kUntimedPollMicroseconds);
  }

  void start_tally(const Tally& share) override {
    total_ = share;
    distance_ = 1;
    send_total();
  }

  std::optional<Tally> test_tally() override {
    while (distance_ < size()) {
      int is_there = 0;
      MPI_Iprobe(rank() ^ distance_, 0, MPI_COMM_WORLD, &is_there, MPI_STATUS_IGNORE);
      if (is_there == 0) return std::nullopt;
      Tally theirs;
      MPI_Recv(&theirs, sizeof(Tally), MPI_BYTE, rank() ^ distance_, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
      total_.merge(theirs);
      distance_ *= 2;
      send_total();
    }
    return total_;
  }

  bool is_timed = false;

 private:
  static constexpr int kUntimedPollMicroseconds = 200;

  // So short a message is sent without waiting for the receiver.
  void send_total() {
    if (distance_ < size())
      MPI_Send(&total_, sizeof(Tally), MPI_BYTE, rank() ^ distance_, 0, MPI_COMM_WORLD);
  }

  std::unique_ptr<Transport> mpi_ = open_mpi_transport(MPI_Comm_c2f(MPI_COMM_WORLD));
  Tally total_;
  int distance_ = 1;
};

Csr generated(Communicator& comm, const std::string& family, GlobalId vertices) {
  const auto edges = static_cast<double>(4 * vertices);
  if (family == "gnm") return generate_gnm(comm, vertices, 4 * vertices, 1);
  if (family == "rgg") return generate_rgg2d(comm, vertices, rgg2d_radius(vertices, edges), 1);
  return generate_rhg(comm, vertices, edges, 2.8, 1);
}

}  // namespace

// The script tells malloc to keep memory. A virtual machine takes up to ten times as long over some
// fresh pages as over others, which would drown the difference between the two forms.
void* disredu::allocate_block(std::size_t bytes) { return ::operator new(bytes); }
void disredu::free_block(void* block, std::size_t /*bytes*/) noexcept { ::operator delete(block); }

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  if (argc != 6) MPI_Abort(MPI_COMM_WORLD, 2);
  {
    Doubling transport;
    Communicator comm(transport);
    comm.guarded([&] {
      Csr graph = generated(comm, argv[1], std::stoll(argv[2]));
      draw_weights(comm, graph, 1, 200, 1);
      const std::string algorithm = argv[3];
      Options options;
      options.regroup = options.sweep = std::string(argv[4]) != "plain";
      transport.is_timed = true;
      for (int run = 0; run < 2 * std::stoi(argv[5]); ++run) {
        options.asynchronous = run % 2 == 1;
        MPI_Barrier(MPI_COMM_WORLD);
        const double start = MPI_Wtime();
        if (algorithm == "DisRedu") {
          reduce(comm, graph, options);
        } else {
          solve(comm, graph, options);
        }
        if (comm.rank() == 0) std::cout << MPI_Wtime() - start << '\n';
      }
    });
  }
  MPI_Finalize();
}
