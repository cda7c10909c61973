// Prints the seconds that RnPA takes on a generated graph, by MPI's clock. For bench/simgrid.py.
#include <mpi.h>

#include <disredu.hpp>
#include <iostream>
#include <string>

#include "generate/generate.hpp"

namespace {

using namespace disredu;

Csr generated(Communicator& comm, const std::string& family, GlobalId vertices) {
  const auto edges = static_cast<double>(4 * vertices);
  if (family == "gnm") return generate_gnm(comm, vertices, 4 * vertices, 1);
  if (family == "rgg") return generate_rgg2d(comm, vertices, rgg2d_radius(vertices, edges), 1);
  return generate_rhg(comm, vertices, edges, 2.8, 1);
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  if (argc != 3) MPI_Abort(MPI_COMM_WORLD, 2);
  {
    const auto transport = open_mpi_transport(MPI_Comm_c2f(MPI_COMM_WORLD));
    Communicator comm(*transport);
    comm.guarded([&] {
      Csr graph = generated(comm, argv[1], std::stoll(argv[2]));
      draw_weights(comm, graph, 1, 200, 1);
      comm.reduce({});
      const double start = MPI_Wtime();
      solve(comm, graph, Options());
      if (comm.rank() == 0) std::cout << MPI_Wtime() - start << '\n';
    });
  }
  MPI_Finalize();
}
