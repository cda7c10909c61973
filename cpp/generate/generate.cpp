#include "generate/generate.hpp"

#include <cmath>
#include <string>

#include "base/errors.hpp"
#include "generate/sampling.hpp"
#include "graph/build.hpp"

namespace disredu {

void draw_weights(Communicator& comm, Csr& graph, Weight min, Weight max, std::uint64_t seed) {
  if (min < 0 || min > max) throw InputError("weights need 0 <= min_weight <= max_weight");
  if (max > kMaxWeightSum / std::max<GlobalId>(graph.distribution.total(), 1)) {
    throw InputError("weights up to " + std::to_string(max) + " could sum to more than 2^62");
  }
  const GlobalId first = graph.distribution.starts[comm.rank()];
  const auto choices = static_cast<std::uint64_t>(max - min) + 1;
  for (LocalId v = 0; v < graph.vertices(); ++v) {
    Random random = stream(seed, Purpose::kWeight, first + v);
    graph.weights[v] = min + static_cast<Weight>(uniform_below(random, choices));
  }
}

void require_feasible(GlobalId vertices, double edges, int ranks) {
  require_vertices_fit(vertices, ranks);
  if (vertices < 0 || std::isnan(edges) || edges < 0 || edges > pairs_among(vertices)) {
    throw InputError("no graph has " + std::to_string(vertices) + " vertices and that many edges");
  }
  if (2 * edges > static_cast<double>(kMaxArcsPerRank) * ranks) {
    throw InputError("that many edges need more ranks; the limit is " +
                     std::to_string(kMaxArcsPerRank) + " adjacency entries on each rank");
  }
}

}  // namespace disredu
