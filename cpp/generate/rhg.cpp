#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "generate/generate.hpp"
#include "generate/hyperbolic_disc.hpp"
#include "generate/sampling.hpp"
#include "graph/build.hpp"

namespace disredu {
namespace {

constexpr double kPointsPerSector = 256;
constexpr double kBandWidth = 1;
constexpr double kLargestGamma = 20;
// Searches look this much further than they must, so that rounding cannot lose an edge.
constexpr double kSearchMargin = 1.001;

// The full circle is 2^64, so differences wrap by themselves.
using Angle = std::uint64_t;

struct PolarPoint {
  Angle angle;
  double exp_distance;
  GlobalId id;
};

// One rank's sectors of the disc, sorted into bands by their distance from the rim. An edge is
// found once, by its inner end, among the points of the same band and those further out.
class Wedge {
 public:
  Wedge(const Communicator& comm, const HyperbolicDisc& disc, GlobalId vertices, std::uint64_t seed)
      : disc_(disc),
        rank_(comm.rank()),
        levels_(std::max(
            1, std::ilogb(std::max(static_cast<double>(vertices) / kPointsPerSector, 1.0)))),
        sectors_(spread_evenly(GlobalId{1} << levels_, comm.size())),
        bands_(static_cast<std::size_t>(disc.radius() / kBandWidth) + 1) {
    const double own_points = static_cast<double>(vertices) / comm.size();
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      const double outer = disc.radius() - (kBandWidth * static_cast<double>(band));
      const double inner = std::max(outer - kBandWidth, 0.0);
      inner_exps_.push_back(std::exp(inner));
      const double share = disc.share_within(outer) - disc.share_within(inner);
      bands_[band].reserve(static_cast<std::size_t>(1.1 * share * own_points));
    }
    PointBoxes boxes(vertices, levels_, seed);
    for (GlobalId sector = sectors_.starts[rank_]; sector < sectors_.starts[rank_ + 1]; ++sector) {
      check_interrupt();
      draw(sector, boxes.in_box(sector), stream(seed, Purpose::kContent, sector));
    }
  }

  [[nodiscard]] GlobalId size() const { return size_; }

  // For each other rank, the points whose search reaches into its sectors.
  [[nodiscard]] std::vector<Buffer<PolarPoint>> visitors() const {
    const GlobalId count = sectors_.total();
    std::vector<Buffer<PolarPoint>> outgoing(sectors_.starts.size() - 1);
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      for (const PolarPoint& point : bands_[band]) {
        const auto steps = static_cast<GlobalId>(window(point, band) >> (64 - levels_)) + 1;
        const auto own = static_cast<GlobalId>(point.angle >> (64 - levels_));
        for (GlobalId sector = own - steps; sector <= own + steps;) {
          const GlobalId wrapped = sector & (count - 1);
          const int rank = sectors_.owner(wrapped);
          Buffer<PolarPoint>& parcel = outgoing[rank];
          if (rank != rank_ && (parcel.empty() || parcel.back().id != point.id)) {
            parcel.push_back(point);
          }
          sector += sectors_.starts[rank + 1] - wrapped;
        }
      }
    }
    return outgoing;
  }

  template <class Id>
  void append_edges(const Parcels<PolarPoint>& visitors, Buffer<Id>& ends) const {
    for (const Buffer<PolarPoint>& band : bands_) append_edges_of(band, ends);
    for (const Parcel<PolarPoint>& parcel : visitors) append_edges_of(parcel.items, ends);
  }

 private:
  void draw(GlobalId sector, PointBoxes::Ids ids, Random random) {
    std::vector<Angle> angles(ids.count);
    for (Angle& angle : angles) {
      angle = (static_cast<Angle>(sector) << (64 - levels_)) | (random.next() >> levels_);
    }
    std::sort(angles.begin(), angles.end());
    for (GlobalId i = 0; i < ids.count; ++i) {
      const PolarPoint point{angles[i], std::exp(disc_.distance_at(1 - random.unit())),
                             ids.first + i};
      bands_[band_of(point)].push_back(point);
    }
    size_ += ids.count;
  }

  [[nodiscard]] std::size_t band_of(const PolarPoint& point) const {
    std::size_t band = 0;
    while (band + 1 < bands_.size() && point.exp_distance < inner_exps_[band]) ++band;
    return band;
  }

  // No point of that band, or of one further out, is adjacent at a larger angle.
  [[nodiscard]] Angle window(const PolarPoint& point, std::size_t band) const {
    const double turns =
        kSearchMargin * disc_.turns_within_reach(point.exp_distance, inner_exps_[band]);
    return turns < 0.5 ? static_cast<Angle>(turns * 0x1p64) : Angle{1} << 63;
  }

  [[nodiscard]] bool are_adjacent(const PolarPoint& a, const PolarPoint& b) const {
    const Angle apart = std::min(a.angle - b.angle, b.angle - a.angle);
    const double sine = std::sin(M_PI * 0x1p-64 * static_cast<double>(apart));
    return sine * sine < disc_.reach(a.exp_distance, b.exp_distance);
  }

  // The first point at or past `angle`. Searches follow the angle, so it is near the last one.
  static std::size_t seek(const Buffer<PolarPoint>& band, Angle angle, std::size_t last) {
    std::size_t low = last;
    std::size_t high = last;
    for (std::size_t step = 1; low > 0 && band[low - 1].angle >= angle; step *= 2) {
      low -= std::min(step, low);
    }
    for (std::size_t step = 1; high < band.size() && band[high].angle < angle; step *= 2) {
      high = std::min(high + step, band.size());
    }
    const auto is_before = [&](const PolarPoint& point) { return point.angle < angle; };
    return std::partition_point(band.data() + low, band.data() + high, is_before) - band.data();
  }

  template <class Id>
  void append_edges_of(const Buffer<PolarPoint>& points, Buffer<Id>& ends) const {
    std::vector<std::size_t> cursors(bands_.size(), 0);
    for (const PolarPoint& point : points) {
      check_interrupt_at(&point - points.data());
      const std::size_t own_band = band_of(point);
      for (std::size_t index = 0; index <= own_band; ++index) {
        const Buffer<PolarPoint>& band = bands_[index];
        const Angle half = window(point, index);
        const Angle from = point.angle - half;
        std::size_t next = cursors[index] = seek(band, from, cursors[index]);
        for (std::size_t seen = 0; seen < band.size(); ++seen, ++next) {
          if (next == band.size()) next = 0;
          const PolarPoint& other = band[next];
          if ((other.angle - from) / 2 > half) break;
          if ((index == own_band && other.id <= point.id) || !are_adjacent(point, other)) continue;
          ends.push_back(point.id);
          ends.push_back(other.id);
        }
      }
    }
  }

  HyperbolicDisc disc_;
  int rank_;
  int levels_;
  Distribution sectors_;
  GlobalId size_ = 0;
  // Outermost first, and each sorted by angle.
  std::vector<Buffer<PolarPoint>> bands_;
  std::vector<double> inner_exps_;
};

}  // namespace

Csr generate_rhg(Communicator& comm, GlobalId vertices, double edges, double gamma,
                 std::uint64_t seed) {
  require_feasible(vertices, edges, comm.size());
  if (std::isnan(gamma) || gamma <= 2 || gamma > kLargestGamma) {
    throw InputError("gamma must be above 2 and at most 20");
  }
  if (edges == 0) return generate_gnm(comm, vertices, 0, seed);
  const double chance = edges / pairs_among(vertices);
  if (chance > 1.0 / 3) {
    throw InputError("rhg joins at most a third of all pairs of vertices; ask for fewer edges");
  }

  GlobalIds ends = ids_for(vertices);
  Distribution distribution;
  {
    const Wedge wedge(comm, HyperbolicDisc::with_edge_chance(chance, (gamma - 1) / 2), vertices,
                      seed);
    distribution.starts = comm.running_totals(wedge.size());
    const Parcels<PolarPoint> visitors = comm.exchange(wedge.visitors());
    std::visit(
        [&](auto& ids) {
          // Hubs make the count vary; room that is not used is never touched.
          ids.reserve(static_cast<std::size_t>(1.25 * 2 * edges / comm.size()));
          wedge.append_edges(visitors, ids);
        },
        ends);
  }
  return build_from_pairs(comm, std::move(ends), Pairs::kEdges, distribution).csr;
}

}  // namespace disredu
