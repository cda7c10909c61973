#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// How spread() shares out its effort.
namespace layouts {
inline const auto& kBudget =
    tunable<double>("layouts.budget", 1 << 30, 1 << 28, 0x1p32, "of a run with no time limit");
inline const auto& kTurnsPerRun =
    tunable<double>("layouts.turns_per_run", 16, 4, 128, "turns grow with the run");
inline const auto& kShortestTurn =
    tunable<double>("layouts.shortest_turn", 1 << 17, 1 << 12, 1 << 20, "its work");
inline const auto& kLongestTurn =
    tunable<double>("layouts.longest_turn", 1 << 22, 1 << 20, 1 << 24, "its work");
inline const auto& kShareBeforeHaste =
    tunable<double>("layouts.share_before_haste", 0.25, 0, 0.5,
                    "of a limit; if farthest-first needs more, a quicker layout comes first");
inline const auto& kLeastPointsToFit =
    tunable<std::int64_t>("layouts.least_points_to_fit", 500, 3, 5000,
                          "with fewer, the local search is as quick as first-fit");
inline const auto& kFitCaution = tunable<double>(
    "layouts.fit_caution", 0.7, 0.3, 0.9, "on the limit at which a hasty layout is thought to fit");
inline const auto& kFitPrecision = tunable<double>("layouts.fit_precision", 0.03, 0.005, 0.2,
                                                   "to which first-fit's limit is bisected");
inline const auto& kLeadPerPoint =
    tunable<double>("layouts.lead_per_point", 1e5, 0, 2e5,
                    "work of the local search, for which it counts as gaining");
inline const auto& kLeastGain = tunable<double>("layouts.least_gain", 0.002, 0, 0.02,
                                                "share of the square from which a gain counts");
inline const auto& kPatience = tunable<double>(
    "layouts.patience", 2, 1, 8, "and for this multiple of the work to its last gain");
inline const auto& kShareWhileGaining = tunable<double>(
    "layouts.share_while_gaining", 4, 0.1, 6, "of the local search, where the proofs have 1");
inline const auto& kShareWhenStalled = tunable<double>(
    "layouts.share_when_stalled", 0.15, 0.01, 1, "the same after that, if a proof is in sight");
inline const auto& kShareOfLongShot = tunable<double>("layouts.share_of_long_shot", 0.05, 0.01, 0.9,
                                                      "of the prover that suits the problem less");
inline const auto& kPromisingSpareTiles = tunable<std::int64_t>(
    "layouts.promising_spare_tiles", 8, 0, 20, "with more, that is the proof by tiles");
inline const auto& kSmallGap = tunable<double>(
    "layouts.small_gap", 0.12, 0.02, 0.5, "of the squares; below it, the last proof gets most");
inline const auto& kFirstProof =
    tunable<double>("layouts.first_proof", 1 << 23, 1 << 12, 1 << 26, "work at one limit");
inline const auto& kFirstProofPerPoint = tunable<double>("layouts.first_proof_per_point", 2e4, 1e3,
                                                         1e5, "and more for a graph of cells");
inline const auto& kLeastRung = tunable<double>(
    "layouts.least_rung", 0.3, 0.05, 0.6, "share of the gap; if that is too hard, the work grows");
inline const auto& kEffortGrowth =
    tunable<double>("layouts.effort_growth", 3, 1.5, 8, "by this factor");
inline const auto& kWorthRetiling = tunable<double>(
    "layouts.worth_retiling", 1.02, 1, 1.2, "growth of the limit after which tiles are made anew");
}  // namespace layouts

// The graph of cells.
namespace cell_graph {
inline const auto& kWorkPerArc = tunable<double>("cell_graph.work_per_arc", 50, 20, 2000,
                                                 "it is as large as can have this much");
inline const auto& kSampledRows = tunable<std::size_t>("cell_graph.sampled_rows", 32, 8, 128,
                                                       "from which its arcs are estimated");
}  // namespace cell_graph

// The local search of spread(), in which points push each other away.
namespace jostle {
inline const auto& kReach = tunable<double>("jostle.reach", 0.5, 0.2, 2,
                                            "of a point's shortest moves, in wanted distances");
inline const auto& kLeastOverlap = tunable<double>("jostle.least_overlap", 0.01, 0.001, 0.3,
                                                   "what any pair that is too close pays");
inline const auto& kGrowth =
    tunable<double>("jostle.growth", 1.05, 1.02, 2, "of the weight of a pair that stays too close");
inline const auto& kGrowthByUnrest = tunable<double>("jostle.growth_by_unrest", 0.001, 0.0005, 0.01,
                                                     "and more, for each move of its point");
inline const auto& kLeastCostToJump = tunable<double>(
    "jostle.least_cost_to_jump", 0.3, 0, 1, "from which a point also looks at a random place");
inline const auto& kDecay =
    tunable<double>("jostle.decay", 0.95, 0.8, 0.995, "of the weight of a pair that is apart");
inline const auto& kPatience =
    tunable<double>("jostle.patience", 100, 10, 1000, "moves for each point, before it aims lower");
inline const auto& kMostAmbition = tunable<double>(
    "jostle.most_ambition", 0.05, 0.01, 0.2, "share by which it tries to pass the best distance");
inline const auto& kLeastAmbition =
    tunable<double>("jostle.least_ambition", 1e-4, 1e-5, 1e-3, "below which it tries for any gain");
}  // namespace jostle

// The proof by tiles.
namespace tiles {
inline const auto& kCellsPerPoint =
    tunable<double>("tiles.cells_per_point", 128, 2, 512, "at first, for each wanted point");
inline const auto& kPasses =
    tunable<std::int64_t>("tiles.passes", 200, 1, 500, "of regrouping the cells into fewer tiles");
inline const auto& kActivityDecay = tunable<double>("tiles.activity_decay", 0.98, 0.7, 0.999,
                                                    "of a tile's part in earlier dead ends");
inline const auto& kStaleness = tunable<double>(
    "tiles.staleness", 0.002, 0, 0.5, "growth of the limit after which all tables are made anew");
inline const auto& kRestart =
    tunable<std::int64_t>("tiles.restart", 200, 1, 10000, "dead ends between restarts");
inline const auto& kClauses =
    tunable<std::int64_t>("tiles.clauses", 400, 2, 20000, "learnt ones that are kept");
inline const auto& kClauseGrowth =
    tunable<double>("tiles.clause_growth", 5, 1, 50, "and more, for the root of the dead ends");
inline const auto& kClauseDecay = tunable<double>("tiles.clause_decay", 0.999, 0.99, 0.9999,
                                                  "of a learnt clause's activity at each conflict");
}  // namespace tiles

}  // namespace disredu::tuning
