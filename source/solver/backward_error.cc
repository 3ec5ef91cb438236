#include "solver/backward_error.h"

#include <cmath>

namespace multirate::internal {

Vector largest_entries(const Layout &layout, const Vector &x) {
  Vector result(layout.n_fields());
  for (int field = 0; field < layout.n_fields(); ++field)
    result[field] =
        largest(x.data() + layout.start(field), layout.start(field + 1) - layout.start(field));
  layout.system().ranks.max(result);
  return result;
}

BackwardError::BackwardError(const SlabOperator &matrix)
    : layout_(matrix.rows()), couplings_(std::size_t{1} * layout_.n_fields() * layout_.n_fields()) {
  for (const auto &block : matrix.blocks()) {
    Vector sums(block.temporal.n_rows());
    for (const auto &entry : block.temporal.entries())
      sums[entry.row] += std::abs(entry.value);
    double &coupling = couplings_[block.test * layout_.n_fields() + block.trial];
    coupling = std::max(coupling, largest(sums) * largest(block.spatial->row_sums()));
    parts_.push_back({block.test, block.trial, std::move(sums), block.spatial});
  }
  layout_.system().ranks.max(couplings_);
}

/// An undrained pressure has next to no term of its own, and is held through the displacement.
double BackwardError::stiffness(int field) const {
  const int n = layout_.n_fields();
  double most = couplings_[field * n + field];
  for (int other = 0; other < n; ++other)
    if (const double its_own = couplings_[other * n + other]; its_own > 0 && other != field)
      most =
          std::max(most, couplings_[field * n + other] * couplings_[other * n + field] / its_own);
  return most;
}

Vector BackwardError::sizes(const Vector &x, const Vector &b) const {
  constexpr double small_part = 1e-6;
  const int n = layout_.n_fields();
  const Vector loads = largest_entries(layout_, b);
  Vector result = largest_entries(layout_, x);
  for (int pass = 0; pass < n; ++pass) // along a chain of fields that are all zero
    for (int field = 0; field < n; ++field) {
      double others = loads[field];
      for (int other = 0; other < n; ++other)
        others += other == field ? 0 : couplings_[field * n + other] * result[other];
      if (couplings_[field * n + field] > 0 && (pass == 0 || result[field] == 0))
        result[field] = std::max(result[field], small_part * others / stiffness(field));
    }
  return result;
}

Vector BackwardError::weights(const Vector &x, const Vector &b, const Vector &peaks) const {
  constexpr double of_peak = 1e-12;
  Vector size = sizes(x, b);
  for (std::size_t field = 0; field < peaks.size(); ++field)
    size[field] = std::max(size[field], of_peak * peaks[field]);
  Vector result(b.size());
  std::transform(b.begin(), b.end(), result.begin(), [](double entry) { return std::abs(entry); });
  for (const Part &part : parts_)
    for (std::size_t row = 0; row < part.temporal_sums.size(); ++row)
      if (part.temporal_sums[row] > 0)
        add_scaled(layout_.length(part.test), part.temporal_sums[row] * size[part.trial],
                   part.spatial->row_sums().data(),
                   result.data() + layout_.start(part.test, static_cast<int>(row)));
  for (int field = 0; field < layout_.n_fields(); ++field) {
    const double n = static_cast<double>(layout_.system().fields[field].layout->n_global()) *
                     layout_.n_columns(field);
    const double share = 1 / std::sqrt(n);
    // The lower bound keeps a solution that decays for ever clear of the end of the number range.
    for (std::size_t i = layout_.start(field), end = layout_.start(field + 1); i < end; ++i)
      result[i] = share / (result[i] + tiny_size);
  }
  return result;
}

int BackwardError::worst_field(const Vector &residual, const Vector &weights) const {
  Vector weighted(residual.size());
  for (std::size_t i = 0; i < weighted.size(); ++i)
    weighted[i] = std::isfinite(residual[i]) ? residual[i] * weights[i] : HUGE_VAL;
  const Vector errors = largest_entries(layout_, weighted);
  const int field =
      static_cast<int>(std::max_element(errors.begin(), errors.end()) - errors.begin());
  return layout_.system().visible(field);
}

} // namespace multirate::internal
