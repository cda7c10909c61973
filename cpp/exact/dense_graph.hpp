#pragma once

#include <vector>

#include "base/bits.hpp"
#include "base/interrupt.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

inline constexpr std::size_t kMaxDenseVertices = 8192;

// A small graph with positive weights, as a matrix of bits.
class DenseGraph {
 public:
  DenseGraph() = default;
  // Requires that the vertices, in increasing order, have no neighbour outside.
  DenseGraph(const LocalGraph& graph, Span<const LocalId> vertices) {
    reset(vertices.size());
    const bool has_gaps = !vertices.empty() && vertices[vertices.size() - 1] >= vertices.size();
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      check_interrupt_at(i + 1, graph.neighbours(vertices[i]).size());
      weights[i] = graph.rows().weights[vertices[i]];
      for (const LocalId u : graph.neighbours(vertices[i])) {
        add_arc(i, has_gaps
                       ? std::lower_bound(vertices.begin(), vertices.end(), u) - vertices.begin()
                       : u);
      }
    }
  }

  void reset(std::size_t vertices) {
    weights.resize(vertices);
    words_ = (vertices + 63) / 64;
    bits_.assign(vertices * words_, 0);
  }

  [[nodiscard]] std::size_t size() const { return weights.size(); }
  void add_arc(std::size_t from, std::size_t to) {
    bits_[(from * words_) + (to / 64)] |= only(to % 64);
  }
  [[nodiscard]] bool has_arc(std::size_t from, std::size_t to) const {
    return (bits_[(from * words_) + (to / 64)] & only(to % 64)) != 0;
  }
  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] const Bits* row(std::size_t v) const { return &bits_[v * words_]; }
  Bits* row(std::size_t v) { return &bits_[v * words_]; }
  template <class Visit>
  void for_each_neighbour(std::size_t v, Visit&& visit) const {
    for (std::size_t i = 0; i < words_; ++i) {
      for_each_bit(bits_[(v * words_) + i], [&](int bit) { visit((64 * i) + bit); });
    }
  }

  std::vector<Weight> weights;

 private:
  std::size_t words_ = 0;
  std::vector<Bits> bits_;
};

}  // namespace disredu
