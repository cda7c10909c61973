#include "items/voronoi.hpp"

#include <mutex>

#include "items/conflicts.hpp"
#include "items/panels.hpp"
#include "items/processors.hpp"
#include "items/sharing.hpp"

namespace disredu {
namespace {

// Measures the squared distances to all of some vectors.
class Targets {
 public:
  Targets(const Buffer<float>& vectors, std::size_t dimension)
      : dimension_(dimension),
        panels_(((vectors.size() / dimension) + kPanelWidth - 1) / kPanelWidth) {
    for (std::size_t i = 0, first = 0; i < panels_.size(); ++i, first += kPanelWidth)
      panels_[i].load(&vectors[first * dimension], (vectors.size() / dimension) - first, dimension);
  }

  // Calls take(question, first target, squares) for each panel in turn, for up to 64 questions.
  template <class Take>
  void measure(const float* questions, std::size_t count, const Take& take) const {
    widened([&] {
      std::array<PanelRow<float>, kPanelWidth> squares;
      for (std::size_t panel = 0; panel < panels_.size(); ++panel) {
        std::fill_n(squares.begin(), count, PanelRow<float>{});
        for (std::size_t start = 0; start < dimension_; start += FloatPanel::kStretch) {
          for (std::size_t i = 0; i < count; ++i)
            panels_[panel].add_stretch(questions + (i * dimension_), start, squares[i]);
        }
        for (std::size_t i = 0; i < count; ++i) take(i, panel * kPanelWidth, squares[i]);
      }
    });
  }

  // Calls take(question, its squares to all targets) for each.
  template <class Take>
  void measure_all(const Buffer<float>& questions, const Take& take) const {
    const std::size_t width = panels_.size() * kPanelWidth;
    Buffer<float> all(kPanelWidth * width);
    for (std::size_t first = 0; first * dimension_ < questions.size(); first += kPanelWidth) {
      const std::size_t count = std::min(kPanelWidth, (questions.size() / dimension_) - first);
      measure(&questions[first * dimension_], count,
              [&](std::size_t i, std::size_t target, const PanelRow<float>& squares) {
                std::copy(squares.begin(), squares.end(), &all[(i * width) + target]);
              });
      for (std::size_t i = 0; i < count; ++i) take(first + i, &all[i * width]);
    }
  }

 private:
  std::size_t dimension_;
  std::vector<FloatPanel> panels_;
};

// Each seed is the vector furthest from those before, and a centre is the mean of those nearest to
// a seed.
Buffer<float> centres_of(const Buffer<float>& sample, std::size_t dimension, std::size_t count) {
  const Targets targets(sample, dimension);
  Buffer<float> least(sample.size() / dimension, INFINITY);
  Buffer<LocalId> nearest(least.size(), 0);
  for (LocalId seed = 0; seed < count; ++seed) {
    check_interrupt();
    const std::size_t furthest = std::max_element(least.begin(), least.end()) - least.begin();
    targets.measure(&sample[furthest * dimension], 1,
                    [&](std::size_t /*one*/, std::size_t first, const PanelRow<float>& squares) {
                      for (std::size_t i = first; i < std::min(first + kPanelWidth, least.size());
                           ++i) {
                        if (squares[i - first] < least[i])
                          least[i] = squares[i - first], nearest[i] = seed;
                      }
                    });
  }
  Buffer<float> sizes(count, 0);
  for (const LocalId seed : nearest) ++sizes[seed];
  Buffer<float> centres(count * dimension, 0);
  for (std::size_t i = 0; i < nearest.size(); ++i) {
    for (std::size_t k = 0; k < dimension; ++k)
      centres[(nearest[i] * dimension) + k] += sample[(i * dimension) + k] / sizes[nearest[i]];
  }
  return centres;
}

// Collective. Each rank works out a slice.
Buffer<float> least_of_all(Communicator& comm, const Buffer<float>& own) {
  const auto cut = [&](std::size_t rank) {
    return own.begin() + (own.size() * rank / comm.size());
  };
  std::vector<Buffer<float>> slices(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) slices[rank].assign(cut(rank), cut(rank + 1));
  Buffer<float> least = slices[comm.rank()];
  for (const Parcel<float>& slice : comm.exchange(std::move(slices))) {
    for (std::size_t i = 0; i < least.size(); ++i) least[i] = std::min(least[i], slice.items[i]);
  }
  return comm.join_on_all(std::move(least));
}

}  // namespace

// Let D(x, a) be the squared distance of x from centre a, and lead(a, b) the least of
// D(x, b) - D(x, a) in cell a. For x in cell a and y in cell b, the two leads add up to at most
// 2 (x - y).(a - b), which is at most 2 |x - y| |a - b|.
Voronoi::Voronoi(Communicator& comm, const Traits& traits, const Buffer<LocalId>& members,
                 double cells) {
  if (cells < 2) return;
  Buffer<double> scratch;
  const Buffer<float> sample =
      sample_on_all<float>(comm, members.size(), cells * tuning::rechecking::kSamplePerCell, 0,
                           [&](std::size_t i, Buffer<float>& into) {
                             append_direction(traits, members[i], scratch, into);
                           });
  if (sample.empty()) return;
  const std::size_t dimension = comm.max(static_cast<std::int64_t>(scratch.size()));
  count_ = static_cast<std::size_t>(cells);
  const Buffer<float> centres = centres_of(sample, dimension, count_);
  const Targets targets(centres, dimension);

  cells_.resize(traits.labels.size());
  Buffer<float> leads(count_ * count_, INFINITY);
  std::vector<std::mutex> locks(count_);
  share_out(traits.threads, members.size(), 4 * kPanelWidth, [&](auto begin, auto end, int) {
    const Span<const LocalId> some = {members.data() + begin, members.data() + end};
    targets.measure_all(directions_of(traits, some), [&](std::size_t i, const float* squares) {
      const std::size_t cell = std::min_element(squares, squares + count_) - squares;
      const float own = squares[cells_[some[i]] = cell];
      const std::scoped_lock locked(locks[cell]);
      float* lead = &leads[cell * count_];
      for (std::size_t b = 0; b < count_; ++b) lead[b] = std::min(lead[b], squares[b] - own);
    });
  });
  leads = least_of_all(comm, leads);

  // Each of the five squares is at most 4.
  const double error = 20 * FloatPanel::error(dimension);
  may_meet_.resize(count_ * count_);
  targets.measure_all(centres, [&](std::size_t a, const float* squares) {
    for (std::size_t b = 0; b < count_; ++b) {
      const double most = (2 * FloatPanel::reach(traits) * std::sqrt(squares[b])) + error;
      may_meet_[(a * count_) + b] =
          leads[(a * count_) + b] + leads[(b * count_) + a] > most ? 0 : 1;
    }
  });
}

}  // namespace disredu
