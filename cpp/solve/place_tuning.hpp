#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Working sets of points, boxes and vectors.
namespace places {
inline const auto& kFirstBreadth =
    tunable<double>("places.first_breadth", 8, 2, 32, "items for each chosen one");
inline const auto& kBreadthExponent = tunable<double>("places.breadth_exponent", 0.2, 0.05, 0.6,
                                                      "power of the passes by which that grows");
inline const auto& kNoise =
    tunable<double>("places.noise", 0.4, 0.05, 2, "on the logarithm of an item's promise");
inline const auto& kSearchPerLoad = tunable<double>("places.search_per_load", 28, 4, 256,
                                                    "work for each item and edge of a working set");
inline const auto& kLeap = tunable<double>(
    "places.leap", 1.5, 1.1, 3, "growth after a pass that was in vain, or hardly worth preparing");
inline const auto& kPassPerLoad =
    tunable<double>("places.pass_per_load", 64, 16, 256,
                    "all that a pass takes, for each item and arc of its working set");
inline const auto& kWholePart =
    tunable<double>("places.whole_part", 0.25, 0.05, 1,
                    "of the arcs that count as few; a larger working set goes by regions");
inline const auto& kRegionPart =
    tunable<double>("places.region_part", 1.0 / 32, 1.0 / 128, 1.0 / 8,
                    "of them in a region; a smaller one stays in the cache, but has more border");
inline const auto& kChosenPerRegion = tunable<double>("places.chosen_per_region", 1000, 100, 10000,
                                                      "for which a region may be larger");
inline const auto& kLargestRegion = tunable<double>(
    "places.largest_region", 1.25, 0.25, 2, "up to this part of the arcs that count as few");
inline const auto& kEvenWeights =
    tunable<double>("places.even_weights", 0.82, 0.5, 1,
                    "their squared mean over their mean square, from which they count as equal");
inline const auto& kManyChosen = tunable<double>("places.many_chosen", 2000, 0, 1e6,
                                                 "from which a plan may depend on the time limit");
inline const auto& kManyEven = tunable<double>(
    "places.many_even", 800, 0, 1e6, "the same for equal weights, where luck counts less");
inline const auto& kHorizon = tunable<double>(
    "places.horizon", 1.5, 1, 2, "otherwise it is for this multiple of the search so far");
inline const auto& kSweepShare =
    tunable<double>("places.sweep_share", 0.05, 0.01, 0.2, "of all effort, for sweeps");
inline const auto& kMostSweeps =
    tunable<std::int64_t>("places.most_sweeps", 16, 1, 64, "in several directions");
}  // namespace places

// When points and boxes are solved as items, though their edges are listed.
namespace crowds {
inline const auto& kLeastDegree =
    tunable<double>("crowds.least_degree", 32, 4, 128, "their mean degree");
inline const auto& kLeastPart =
    tunable<double>("crowds.least_part", 1.0 / 128, 0.001, 0.1, "of the arcs that count as few");
inline const auto& kLeastKernel =
    tunable<double>("crowds.least_kernel", 0.5, 0.1, 0.9, "share of a sample that the rules leave");
inline const auto& kSampledParts =
    tunable<std::int64_t>("crowds.sampled_parts", 4, 1, 32, "of the tree");
inline const auto& kSampleStride =
    tunable<std::int64_t>("crowds.sample_stride", 24, 4, 128, "from one of those to the next");
inline const auto& kLeastSampledPart = tunable<std::int64_t>(
    "crowds.least_sampled_part", 1500, 100, 10000, "items; a smaller part is mostly border");
}  // namespace crowds

// The prices of spots, and the working sets that they choose.
namespace pricing {
inline const auto& kShare =
    tunable<double>("pricing.share", 0.4, 0.1, 0.6, "of all effort, at most");
inline const auto& kEvenShare =
    tunable<double>("pricing.even_share", 0.2, 0.05, 0.6, "the same for equal weights");
inline const auto& kPerItem =
    tunable<double>("pricing.per_item", 200, 50, 1000, "the work until they are of use");
inline const auto& kPerChosen =
    tunable<double>("pricing.per_chosen", 2500, 500, 10000, "and more for each chosen item");
inline const auto& kDefaultPerPricing = tunable<double>("pricing.default_per_pricing", 3, 2, 10,
                                                        "the least default budget, over that work");
inline const auto& kLargestCrowd =
    tunable<double>("pricing.largest_crowd", 5000, 500, 50000,
                    "items for each chosen one, beyond which cells are quicker");
inline const auto& kLeastGain =
    tunable<double>("pricing.least_gain", 0.08, 0.02, 2,
                    "of the bound, if all effort went on at the last round's pace");
inline const auto& kWideBound =
    tunable<double>("pricing.wide_bound", 1.5, 1.2, 3,
                    "times the weight, from which the prices do not choose the working set");
inline const auto& kWidePart =
    tunable<double>("pricing.wide_part", 0.5, 0.1, 1, "of their time, if the bound will stay so");
inline const auto& kRoundsAhead =
    tunable<double>("pricing.rounds_ahead", 6, 2, 20, "for this many rounds");
inline const auto& kSettled = tunable<double>(
    "pricing.settled", 1.1, 1.02, 2, "they do not either if the last round has divided it by more");
inline const auto& kSearchFirst = tunable<double>(
    "pricing.search_first", 1, 1, 3, "time that they leave to the search, over their own work");
inline const auto& kSmallCrowd = tunable<double>(
    "pricing.small_crowd", 20, 5, 200, "items for each chosen one; that grows as the root of more");
inline const auto& kOpenSmallCrowd = tunable<double>("pricing.open_small_crowd", 100, 20, 500,
                                                     "the same if the plan ignores the time limit");
inline const auto& kTightShare =
    tunable<double>("pricing.tight_share", 0.1, 0.02, 0.3,
                    "of all effort; if they need more, no quick pass is first");
inline const auto& kSpareShare =
    tunable<double>("pricing.spare_share", 0.65, 0.3, 0.9, "of the time beyond it, at most");
inline const auto& kFirstRound =
    tunable<double>("pricing.first_round", 0.6, 0.1, 1, "the least that they get, over their work");
inline const auto& kPassPerSpent = tunable<double>("pricing.pass_per_spent", 0.3, 0.1, 4,
                                                   "of the effort so far, for one working set");
inline const auto& kWorkPerArc = tunable<double>("pricing.work_per_arc", 250, 50, 1000,
                                                 "a working set is as large as can have this much");
inline const auto& kEvenPassPerSpent =
    tunable<double>("pricing.even_pass_per_spent", 6, 0.5, 20, "the same two for equal weights");
inline const auto& kEvenWorkPerArc = tunable<double>("pricing.even_work_per_arc", 100, 30, 1000,
                                                     "among which the prices tell little");
inline const auto& kOpenPassPerSpent = tunable<double>(
    "pricing.open_pass_per_spent", 0.15, 0.05, 1, "for one, if the plan ignores the time limit");
inline const auto& kOpenEvenPassPerSpent =
    tunable<double>("pricing.open_even_pass_per_spent", 0.7, 0.2, 2, "the same for equal weights");
inline const auto& kLeastEvenPromise =
    tunable<double>("pricing.least_even_promise", -0.25, -0.5, -0.05,
                    "share of its weight that is unpaid, for such an item to be searched");
inline const auto& kMostWorkPerArc = tunable<double>("pricing.most_work_per_arc", 2000, 1000, 8000,
                                                     "after which another working set is drawn");
inline const auto& kLeastBreadth =
    tunable<double>("pricing.least_breadth", 5, 1, 16, "its items for each chosen one");
inline const auto& kBeside =
    tunable<double>("pricing.beside", 0.2, 0.01, 1,
                    "how much an item's promise beside the best set counts with its unpaid share");
inline const auto& kJitter =
    tunable<double>("pricing.jitter", 0.02, 0.001, 0.3, "noise on the sum of those");
inline const auto& kReducedDegree = tunable<double>(
    "pricing.reduced_degree", 24, 4, 128,
    "up to which the rules are tried on a working set; beyond it, equal weights are annealed");
}  // namespace pricing

// The bound by cells.
namespace cells {
inline const auto& kSmallGap =
    tunable<double>("cells.small_gap", 0.02, 0.005, 0.1, "below which they are tried for a proof");
inline const auto& kProofShare = tunable<double>(
    "cells.proof_share", 0.6, 0.3, 0.9, "of all effort, then or once the search has stalled");
inline const auto& kUnpricedShare = tunable<double>(
    "cells.unpriced_share", 0.1, 0.02, 0.4, "of all effort otherwise, if the prices are of no use");
inline const auto& kCellsPerItem =
    tunable<double>("cells.per_item", 100, 25, 400, "work of making them");
inline const auto& kBoundPerLoad = tunable<double>("cells.bound_per_load", 200, 50, 800,
                                                   "first work on them, for each cell and arc");
inline const auto& kBoundGrowth =
    tunable<double>("cells.bound_growth", 1.3, 1.05, 2, "of that, after a solve with no proof");
inline const auto& kPromiseToSplit = tunable<double>(
    "cells.promise_to_split", -0.3, -1, 0, "before each solve, cells of more promise are split");
}  // namespace cells

}  // namespace disredu::tuning
