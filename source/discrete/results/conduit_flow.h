// The flow through one Conduit, in terms of the unknowns. Nothing here knows the cells.
#pragma once

#include "discrete/spatial_system.h"

namespace multirate::internal {

/// With m_k the mean over the points of contact k, that passes q_k = W_k (v + h_k − m_k). For a
/// given rate Q the conduit's value is v = (Q + Σ W_k (m_k − h_k)) / Σ W_k, so it needs no unknown.
class ConduitFlow {
public:
  /// For each contact, the weights of its mean by the global index of an unknown. All ranks have
  /// all.
  using Means = std::vector<std::vector<Share>>;

  /// The carried field has so many means for each contact, from its centre to its points.
  static constexpr int n_rings = 4;

  ConduitFlow(const Conduit &given, Means means, Means carried_means);

  const Conduit &given() const { return given_; }
  const Means &means() const { return means_; }
  const Means &carried_means() const { return carried_means_; }

  struct State {
    double value, rate;
    double free_value; ///< That which the rate would need.
    std::vector<double> flows;
  };
  /// Collective.
  State state(double t, const DofLayout &layout, const double *x) const;

  /// Σ W_k m_k / Σ W_k
  const std::vector<Share> &weighted_mean() const { return weighted_mean_; }
  double conductance() const { return conductance_; }

private:
  const Conduit &given_;
  Means means_, carried_means_;
  std::vector<Share> weighted_mean_;
  double conductance_ = 0;
};

/// Adds the terms, the loads and the results of the conduits of one field.
void add_conduit_flows(int field, std::vector<ConduitFlow> flows, SpatialSystem &system);

} // namespace multirate::internal
