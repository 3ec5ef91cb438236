#include "space/interpolation.h"

#include <cmath>

namespace multirate::internal {

/// A tied entry has no unknown, and that of a turned node sums the components that lie along it.
void Interpolation::set(int node, const int *nodes, const double *weights, int n) {
  const int n_components = to_->n_components;
  is_set_[node] = true;
  for (int c = 0; c < n_components; ++c)
    for (const auto &[dof, share] : to_->constraints.masters(node * n_components + c))
      for (int i = 0; i < n && dof / n_components == node; ++i)
        if (std::abs(weights[i]) > least_weight)
          for (const auto &[column, weight] :
               from_->constraints.masters(nodes[i] * n_components + c))
            rows_[dof].emplace_back(column, share * weight * weights[i]);
}

void Interpolation::clear(const std::vector<int> &dofs) {
  for (const int dof : dofs)
    rows_[dof].clear();
}

std::vector<int> Interpolation::filled() const {
  std::vector<int> dofs;
  for (int dof = 0; dof < to_->n_owned(); ++dof)
    if (!rows_[dof].empty())
      dofs.push_back(dof);
  return dofs;
}

std::shared_ptr<const SpatialMatrix> Interpolation::matrix(double factor) const {
  SparseRows rows;
  for (auto row : rows_) {
    for (auto &entry : row)
      entry.second *= factor;
    rows.append(row);
  }
  return SpatialMatrix::from_local(std::move(rows), to_, from_);
}

} // namespace multirate::internal
