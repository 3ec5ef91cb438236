#include "solver/responder.h"

namespace multirate::internal {

const LinearSolver &Responder::solver_for(int n_columns) {
  if (solvers_.count(n_columns) == 0) {
    std::vector<int> columns(system_.n_fields());
    columns[field_] = n_columns;
    std::vector<TemporalMatrix::Entry> identity(n_columns);
    for (int k = 0; k < n_columns; ++k)
      identity[k] = {k, k, 1};
    SlabOperator copies({system_, columns}, {system_, columns});
    copies.add(field_, field_, {n_columns, n_columns, identity}, matrix_);
    solvers_.try_emplace(n_columns, std::move(copies), type_, context_.stages);
    context_.warn_of_condition();
  }
  return solvers_.at(n_columns);
}

void Responder::solve(std::vector<Vector> &vectors, double accuracy, Effort &effort) {
  // Several share each pass over the matrix, but the many iterations of multigrid need memory.
  const std::size_t width = type_ == SolverType::amg ? 2 : 4;
  const SpatialSystem::Unknown &unknown = system_.fields[field_];
  const std::size_t length = unknown.size();
  for (std::size_t first = 0; first < vectors.size(); first += width) {
    const std::size_t n = std::min(width, vectors.size() - first);
    const LinearSolver &solver = solver_for(static_cast<int>(n));
    Vector b;
    Vector x(n * length);

    for (std::size_t k = 0; k < n; ++k) {
      const Vector &given = vectors[first + k];
      b.insert(b.end(), given.begin(), given.end());
      for (const int dof : unknown.fixed)
        x[k * length + dof] = std::exchange(b[k * length + dof], 0);
    }
    const double tolerance = context_.tolerance > 0
                                 ? std::max(context_.tolerance, full_accuracy)
                                 : backward_error_for(accuracy, system_, type_, solver);
    solver.solve(b, x, tolerance, nullptr, effort);
    for (std::size_t k = 0; k < n; ++k)
      std::copy_n(x.data() + k * length, length, vectors[first + k].data());
  }
}

} // namespace multirate::internal
