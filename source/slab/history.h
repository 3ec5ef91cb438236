// The history at the quadrature points, as a part of the state.
#pragma once

#include "slab/slab.h"

namespace multirate::internal {

using When = Description::HistoryRule::When;

/// Gives all records of a state their initial values.
void fill_history(const SpatialSystem &system, double t, Vector &state);

/// Applies the rules of one kind to a state, in all cells or in those that are flagged.
void apply_history_rules(const SpatialSystem &system, const RunState &run, When when, double t,
                         Vector &state, const std::vector<bool> &cells = {});

/// Assembles the terms of Problem::add_history_load() for a state.
void find_history_loads(const SpatialSystem &system, RunState &run, double t, const Vector &state);

/// The load on the unknowns that forces on the nodes make.
Vector tied_load(const DofLayout &layout, Vector by_node);

} // namespace multirate::internal
