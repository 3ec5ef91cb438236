// Where the time of a run's solvers went.
#pragma once

namespace multirate {

/// Seconds of wall time, on this rank.
struct SolvingTime {
  double residuals = 0;      ///< On evaluating the nonlinear equations.
  double jacobians = 0;      ///< On assembling their derivatives.
  double factorizations = 0; ///< On factorising blocks, or setting up multigrid for them.
  double iterations = 0;     ///< On the linear solver's iterations.
  long n_factorizations = 0; ///< How many blocks that were.
};

} // namespace multirate
