#include <gtest/gtest.h>

#include "graph/whole_graph.hpp"
#include "search/method.hpp"
#include "search/regions.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(SearchMethods, EachAloneFindsMostOptima) {
  for (const auto& listed : kSearchMethods) {
    if (listed.name == "quotients") continue;  // these graphs have no symmetry
    SCOPED_TRACE(listed.name);
    int runs = 0;
    int optimal = 0;
    on_pieces(trial_count(400), 36, [&](Piece& piece, Weight optimum) {
      const std::unique_ptr<SearchMethod> method = listed.make(piece);
      if (!method) return;
      for (int turn = 0; turn < 200 && (turn < 20 || piece.best.weight() < optimum); ++turn) {
        const Weight before = piece.best.weight();
        EXPECT_GT(method->advance(1 + piece.random.below(2000)), piece.is_closed() ? -1 : 0);
        EXPECT_GE(piece.best.weight(), before);
      }
      ++runs;
      optimal += piece.best.weight() == optimum ? 1 : 0;
    });
    // Penalties pay no heed to weights.
    EXPECT_GT(optimal, runs * (listed.name == "penalties" ? 0.5 : 0.75));
  }
}

// Words of seven bits that differ in at most two. The Hamming code has 16 and is perfect.
TEST(SearchMethods, QuotientsFindACodeAndGiveUpWithoutSymmetry) {
  Random random(1);
  TestGraph words = grid_graph(random, 128, 1, 1);
  for (int v = 0; v < words.size(); ++v) {
    words.neighbours[v].clear();
    for (int u = 0; u < words.size(); ++u) {
      if (u != v && count_bits(u ^ v) <= 2) words.neighbours[v].push_back(u);
    }
  }
  for (const bool is_symmetric : {true, false}) {
    for (int v = 0; !is_symmetric && v < words.size(); ++v) words.weights[v] += random.below(2);
    const WholeGraph whole(rows_of(shuffled(random, words), even_distribution(words.size(), 1), 0));
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    Piece piece(whole.graph(), Mask(words.size(), 0), 2 * words.size(), 0, monitor);
    const std::unique_ptr<SearchMethod> method = quotient_search(piece);
    method->advance(1 << 23);
    EXPECT_EQ(method->is_finished(), !is_symmetric);
    EXPECT_EQ(piece.best.weight(), is_symmetric ? 16 : 0);
  }
}

TEST(Regions, ACrewCoversEachVertexOnceInAPassAndItsBordersMove) {
  Random random(1);
  const TestGraph graph = shuffled(random, grid_graph(random, 100, 100, 1));
  const WholeGraph whole(rows_of(graph, even_distribution(graph.size(), 1), 0));
  const Watcher nobody;
  Monitor monitor(std::nullopt, nobody);
  Piece piece(whole.graph(), Mask(graph.size(), 0), graph.size(), 0, monitor);
  piece.crew = 3;
  std::array<std::vector<int>, 2> owners;
  owners.fill(std::vector<int>(graph.size(), -1));
  for (piece.place = 0; piece.place < piece.crew; ++piece.place) {
    Regions regions(piece);
    for (std::vector<int>& pass : owners) {
      for (const LocalId v : regions.next()) EXPECT_EQ(std::exchange(pass[v], piece.place), -1);
    }
  }
  int cut = 0;
  int cut_twice = 0;
  for (int v = 0; v < graph.size(); ++v) {
    EXPECT_NE(owners[0][v], -1);
    for (const int u : graph.neighbours[v]) {
      cut += owners[0][u] != owners[0][v] ? 1 : 0;
      cut_twice += owners[0][u] != owners[0][v] && owners[1][u] != owners[1][v] ? 1 : 0;
    }
  }
  EXPECT_LT(cut, graph.size() / 4);
  EXPECT_LT(cut_twice, cut * 3 / 4);
}

}  // namespace
}  // namespace disredu::testing
