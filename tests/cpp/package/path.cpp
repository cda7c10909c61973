#include <mpi.h>

#include <disredu.hpp>
#include <iostream>

int main(int argc, char** argv) {
  using namespace disredu;
  MPI_Init(&argc, &argv);
  {
    const auto transport = open_mpi_transport(MPI_Comm_c2f(MPI_COMM_WORLD));
    Communicator comm(*transport);
    const Solution solution = comm.guarded([&] {
      const NarrowIds ends = comm.rank() == 0 ? NarrowIds{0, 1, 1, 2, 2, 3, 3, 4} : NarrowIds{};
      return solve(comm, build_from_pairs(comm, ends, Pairs::kEdges, 5).csr, Options());
    });
    if (comm.rank() == 0) std::cout << "weight " << solution.weight << '\n';
  }
  MPI_Finalize();
}
