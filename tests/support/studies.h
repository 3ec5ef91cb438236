// Measures a problem: its order in space, its solvers and its estimate in time.
#pragma once

#include "support/mesh_writer.h"
#include "support/program.h"

#include <multirate/march/simulation.h>

#include <cmath>
#include <map>
#include <string>

namespace support {

/// With which any warning fails the test.
inline multirate::Settings strictly(multirate::SolverType solver = {}) {
  multirate::Settings settings{solver};
  settings.warn = [](const std::string &text) { ADD_FAILURE() << "Warning: " << text; };
  return settings;
}

/// One step of length 1.
template <int dim>
multirate::Result solve_steady(const multirate::Problem<dim> &problem) {
  return multirate::Simulation<dim>(problem, multirate::TemporalMesh(0, 1, 1), strictly()).run();
}

/// From the errors on `n` and on 2 `n` cells per axis.
template <typename Error>
double order_of(const Error &error, int n) {
  return std::log2(error(n) / error(2 * n));
}

/// A unit_box() whose cells are shuffled and turned.
template <int dim>
multirate::Mesh<dim> shuffled_box(int n, bool simplices, double distortion = 0,
                                  int refinements = 0) {
  return multirate::Mesh<dim>::read(
      new_file("box.msh", gmsh_2(unit_box(dim, n, simplices, 1, distortion), false)), refinements);
}

/// On the time from 0 to 1, with so many steps per slab for each subproblem: all solvers give the
/// same goal, and the estimate for dG(0) is near the distance from dG(2).
template <int dim>
void expect_every_solver_and_the_estimate(const multirate::Problem<dim> &problem,
                                          const std::string &goal,
                                          const std::map<std::string, int> &steps) {
  using multirate::SolverType;
  const auto solve = [&](int degree, SolverType solver, const std::string &estimated) {
    multirate::TemporalMesh time(0, 1, 12);
    for (const auto &[subproblem, n] : steps)
      time.set_clock(subproblem, {multirate::dG(degree), n});
    multirate::Settings settings = strictly(solver);
    settings.estimated_goal = estimated;
    return multirate::Simulation<dim>(problem, time, settings).run();
  };
  const multirate::Result direct = solve(0, SolverType::direct, goal);
  const double value = direct.goals.at(goal);
  EXPECT_NEAR(direct.estimate->total / (solve(2, SolverType::direct, "").goals.at(goal) - value), 1,
              0.15);
  for (const SolverType solver : {SolverType::block, SolverType::amg})
    EXPECT_NO_THROW(EXPECT_NEAR(solve(0, solver, "").goals.at(goal) / value, 1, 1e-7))
        << "solver " << static_cast<int>(solver);
}

} // namespace support
