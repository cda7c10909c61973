#include "graph/work_graph.hpp"

#include "base/check.hpp"
#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "base/prefetch.hpp"

namespace disredu {
namespace {

// Searching a list this short for a dead entry is cheaper than growing it.
constexpr std::uint32_t kShortList = 48;
constexpr std::size_t kPrefetchDistance = 16;

}  // namespace

WorkGraph::WorkGraph(Communicator& comm, const LocalGraph& local, std::uint16_t flags,
                     Buffer<LocalId> lists)
    : locals_(local.locals()), ghosts_(local.ghosts()), arena_(std::move(lists)) {
  const Csr& rows = local.rows();
  const Buffer<Weight> with_ghosts = comm.size() > 1 ? local.all_weights(comm) : Buffer<Weight>();
  const Weight* weights = comm.size() > 1 ? with_ghosts.data() : rows.weights.data();

  // Reserved memory costs nothing until it is written, and spares a copy when rules add to it.
  const auto entries = static_cast<std::size_t>(rows.arcs() + local.cut_arcs());
  if (local.has_lists()) {
    arena_.reserve(entries + (entries / 2) + 64);
    arena_.assign(local.all_neighbours().begin(), local.all_neighbours().end());
  }
  claim(local.cut_arcs());
  comm.count_work(static_cast<std::int64_t>(entries));
  vertices_.reserve(local.size() + (local.size() / 2));
  vertices_.resize(local.size());
  alive_.assign((local.size() / 64) + 1, ~Bits{0});

  const Span<const LocalId> all = {arena_.data(), arena_.data() + rows.arcs()};
  flags |= Vertex::kAlive;
  std::size_t ahead = 2 * kPrefetchDistance;
  for (LocalId v = 0; v < locals_; ++v) {
    const auto start = static_cast<std::uint32_t>(rows.offsets[v]);
    const Span<const LocalId> row = {all.begin() + start, all.begin() + rows.offsets[v + 1]};
    check_interrupt_at(v, row.size());
    Weight around = 0;
    std::uint32_t ghost_degree = 0;
    for (const LocalId u : row) {
      prefetch_memory(weights + all[std::min(++ahead, all.size() - 1)]);
      around += weights[u];
      ghost_degree += u >= local.locals() ? 1 : 0;
    }
    const auto degree = static_cast<std::uint32_t>(row.size());
    const auto ghosts = std::min<std::uint32_t>(ghost_degree, Vertex::kManyGhosts);
    vertices_[v] = {weights[v], around, start, degree, degree, static_cast<std::uint16_t>(ghosts),
                    flags};
  }
  if (ghosts_ == 0) return;
  build_ghost_lists(local, weights);
  for (LocalId g = locals_; g < size(); ++g) vertices_[g].flags = flags;
}

void WorkGraph::build_ghost_lists(const LocalGraph& local, const Weight* weights) {
  struct CutArc {
    LocalId ghost;
    LocalId vertex;
  };
  Buffer<CutArc> cut(local.cut_arcs() + 1);
  std::size_t count = 0;
  for (LocalId v = 0; v < locals_; ++v) {
    check_interrupt_at(v, vertices_[v].length);
    if (vertices_[v].ghost_degree == 0) continue;
    for (const LocalId u : entries(v)) {
      cut[count] = {u - locals_, v};
      count += u >= local.locals() ? 1 : 0;
    }
  }
  cut.resize(count);

  Buffer<std::uint32_t> next(ghosts_, 0);
  for (const CutArc& arc : cut) ++next[arc.ghost];
  auto start = static_cast<std::uint32_t>(local.rows().arcs());
  for (LocalId g = 0; g < ghosts_; ++g) {
    const std::uint32_t degree = std::exchange(next[g], start);
    vertices_[locals_ + g] = {weights[locals_ + g], 0, start, degree, degree, 0, 0};
    start += degree;
  }
  for (std::size_t i = 0; i < count; ++i) {
    check_interrupt_at(i);
    if (i + (2 * kPrefetchDistance) < count) {
      prefetch_memory(&next[cut[i + (2 * kPrefetchDistance)].ghost]);
      prefetch_memory(arena_.data() + next[cut[i + kPrefetchDistance].ghost]);
    }
    arena_[next[cut[i].ghost]++] = cut[i].vertex;
  }
}

std::uint32_t WorkGraph::claim(std::size_t entries) {
  const std::size_t start = arena_.size();
  if (start + entries >= kNoVertex) {
    throw InputError("one rank's adjacency lists passed 2^32 entries; use more ranks");
  }
  arena_.resize(start + entries);
  return static_cast<std::uint32_t>(start);
}

void WorkGraph::save_entries(std::uint32_t start, std::uint32_t count) {
  if (!in_trial_ || start >= arena_before_trial_) return;
  for (std::uint32_t place = start; place < start + count; ++place) {
    saved_entries_.push_back({place, arena_[place]});
  }
}

void WorkGraph::compact(LocalId v) {
  Vertex& vertex = edit(v);
  save_entries(vertex.start, vertex.length);
  LocalId* list = arena_.data() + vertex.start;
  const std::uint32_t length = vertex.length;
  std::uint32_t kept = 0;
  for (std::uint32_t i = 0; i < length; ++i) {
    const LocalId u = list[i];
    list[kept] = u;
    kept += alive(u) ? 1 : 0;
  }
  std::fill(list + kept, list + length, kNoVertex);
  expect(kept == vertex.degree || !vertex.alive(),
         "a degree differs from the live entries of its list");
  vertex.length = kept;
}

void WorkGraph::relocate(LocalId v) {
  const std::uint32_t length = vertices_[v].length;
  const std::uint32_t start = claim(length + (length / 2) + 2);
  Vertex& vertex = edit(v);
  std::copy_n(arena_.begin() + vertex.start, length, arena_.begin() + start);
  std::fill(arena_.begin() + start + length, arena_.end(), kNoVertex);
  vertex.start = start;
}

void WorkGraph::append(LocalId v, LocalId u, LocalId dead) {
  Vertex& vertex = edit(v);
  std::uint32_t place = vertex.start + vertex.length;
  if (dead != kNoVertex && vertex.length <= kShortList) {
    const Span<const LocalId> list = entries(v);
    place = vertex.start + (std::find(list.begin(), list.end(), dead) - list.begin());
  }
  if (place == vertex.start + vertex.length) {
    if (place == arena_.size() || arena_[place] != kNoVertex) {
      if (vertex.length - vertex.degree > vertex.length / 8) {
        compact(v);
      } else {
        relocate(v);
      }
    }
    place = vertex.start + vertex.length++;
  }
  save_entries(place, 1);
  arena_[place] = u;
  ++vertex.degree;
}

LocalId WorkGraph::add_vertex(Weight weight, std::uint32_t capacity) {
  const std::uint32_t start = claim(capacity);
  std::fill(arena_.begin() + start, arena_.end(), kNoVertex);
  vertices_.push_back({weight, 0, start, 0, 0, 0, Vertex::kAlive});
  const LocalId v = size() - 1;
  if (v / 64 == alive_.size()) alive_.push_back(0);
  alive_[v / 64] |= only(v % 64);
  return v;
}

void WorkGraph::begin_trial() {
  in_trial_ = true;
  vertices_before_trial_ = vertices_.size();
  arena_before_trial_ = arena_.size();
}

void WorkGraph::commit_trial() {
  in_trial_ = false;
  saved_vertices_.clear();
  saved_entries_.clear();
}

void WorkGraph::undo_trial() {
  for (auto saved = saved_vertices_.rbegin(); saved != saved_vertices_.rend(); ++saved) {
    vertices_[saved->id] = saved->vertex;
    if (saved->vertex.alive()) alive_[saved->id / 64] |= only(saved->id % 64);
  }
  for (auto saved = saved_entries_.rbegin(); saved != saved_entries_.rend(); ++saved) {
    arena_[saved->place] = saved->value;
  }
  vertices_.resize(vertices_before_trial_);
  arena_.resize(arena_before_trial_);
  commit_trial();
}

}  // namespace disredu
