// What steers a run, and what it finds.
#pragma once

#include <multirate/solver/solver_type.h>
#include <multirate/time/temporal_mesh.h>

#include <functional>
#include <map>
#include <multirate/solver/solving_time.h>
#include <optional>
#include <string>
#include <vector>

namespace multirate {

/// The choices of a run.
struct Settings {
  SolverType solver = SolverType::automatic; ///< How slabs are solved.
  std::string estimated_goal{};              ///< The goal whose error in time is estimated, if any.
  double tolerance = 0;         ///< If positive, clocks are refined until that error, relative
                                ///< to the goal, is below it.
  int maximum_cycles = 12;      ///< Of solving, estimating and refining.
  long maximum_steps = 100'000; ///< That refinement gives to any one subproblem.
  /// Receives warnings, on every rank. Unless set, the first rank prints them to standard error.
  std::function<void(const std::string &)> warn{};
  /// The backward error at which a slab counts as solved. With 0 that is a few units of round-off,
  /// or under multigrid what leaves seven digits or more.
  double solver_tolerance = 0;
  /// For Problem::balance_between_steps(): the share of another field's change in a slab that the
  /// balance may miss. With 0 every fine step is solved for. Unless set, it is 2e-3, or 1e-6 below
  /// 30,000 unknowns in space, and at most a tenth of `tolerance`.
  std::optional<double> balance_tolerance{};
};

/// An estimate of a goal's error in time: the true value minus the computed one.
struct Estimate {
  double total = 0;                                 ///< The sum of all shares.
  std::map<std::string, double> subproblems;        ///< The share of each subproblem.
  std::map<std::string, std::vector<double>> steps; ///< The share of each of its steps.
  int cycles = 1;                                   ///< How many were run.
  bool tolerance_met = true;                        ///< False if a limit ended the refinement.
};

/// The outcome of a run. After refinement it describes the cycle with the least estimate.
struct Result {
  TemporalMesh time;                      ///< The slabs and clocks.
  std::map<std::string, double> goals{};  ///< By name.
  std::map<std::string, long> unknowns{}; ///< Of each subproblem, in space times time.
  SolverType solver = SolverType::direct; ///< The one that finished the run.
  double iterations = 0;                  ///< Of the linear solver, per slab.
  double inner_iterations = 0;            ///< Of multigrid, per slab.
  double newton_iterations = 0;           ///< Per slab.
  std::optional<Estimate> estimate{};     ///< If the settings ask for one.
  std::map<std::string, double> limits{}; ///< That of Problem::find_limit(), by its name.
  SolvingTime seconds{};                  ///< Since the run started, or was resumed.
};

} // namespace multirate
