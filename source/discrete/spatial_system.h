// A problem after discretisation in space: all that the layers below it know of space.
#pragma once

#include "base/warnings.h"
#include "discrete/instants.h"
#include "mesh/refinement/refinement_tree.h"
#include "space/spatial_matrix.h"
#include "time/data_in_time.h"

#include <multirate/problem/internal/description.h>

#include <algorithm>
#include <optional>

namespace multirate::internal {

class Variations;

/// Each cell's share of an error, the same on all ranks.
using CellErrors = std::map<CellKey, double>;

/// This rank's cells, their points, and values at these points and in the cells.
struct Snapshot {
  struct Array {
    std::string name;
    int n_components;
    std::vector<double> values;
  };
  /// Another owned vector of a field, to be drawn under a name of its own.
  struct Further {
    std::string name;
    int field;
    const double *values;
  };
  std::vector<double> points; ///< Three numbers each.
  std::vector<int> cells;     ///< `cell_size` points each.
  int cell_size = 0, vtk_type = 0;
  std::vector<Array> arrays, cell_arrays{};
};

/// A weighted sum of owned entries.
struct Functional {
  std::vector<Share> weights;

  explicit Functional(const std::vector<double> &dense);
  /// This rank's share.
  double operator()(const double *x) const;
};

/// A few of the points of all ranks, the same on each: those that lie farthest in some direction,
/// and one near the middle.
std::vector<Coordinates> spread_sample(const std::vector<Coordinates> &points,
                                       const Communicator &ranks);

/// Unless noted, every function here is collective and works on owned vectors.
struct SpatialSystem {
  /// A load that is a function of time times a fixed vector.
  struct ScaledLoad {
    Expression factor;
    Functional vector;
  };
  /// Any other load that varies. For each span it adds `n_points` columns, which stand for the load
  /// at the span's Gauss points.
  using MovingLoad = std::function<void(const std::vector<Span> &spans, int n_points,
                                        double *columns, Warnings &)>;
  /// A load or a prescribed value that varies, at a place where it is large.
  struct Signal {
    Expression value;
    Coordinates x;
    bool is_load;
  };

  struct Unknown {
    std::shared_ptr<const DofLayout> layout;
    std::vector<int> fixed; ///< The entries that are prescribed or tied.
    std::vector<int> bound; ///< Those that equal another field, in place of their own equation.
    std::vector<int> held_at_points; ///< Among the fixed ones.
    /// By a time, the prescribed entries whose values add to what they were then.
    std::map<double, std::vector<int>> counted_since;
    /// For the entries on a curved sliding support: the angle by which its normal is in doubt.
    std::map<int, double> play;
    /// Writes the prescribed entries, at each instant, into one column after the other.
    std::function<void(const std::vector<Span> &instants, double *columns)> prescribe;
    std::function<void(double t, double *x)> initialize;
    std::vector<double> steady_load;
    std::vector<ScaledLoad> scaled_loads;
    std::vector<MovingLoad> moving_loads;
    std::vector<Signal> signals;

    int size() const { return layout->n_owned(); }
  };

  /// What becomes of a matrix in the equation of a field with bound entries.
  struct Split {
    std::shared_ptr<const SpatialMatrix> whole;
    std::shared_ptr<const SpatialMatrix> kept = whole; ///< Without their rows.
    /// These rows in the equation of a join's receiver, with the index of the join.
    std::vector<std::pair<int, std::shared_ptr<const SpatialMatrix>>> handed{};
  };

  struct Term {
    enum class Kind {
      tested,     ///< A part of the weak form.
      collocated, ///< A side of an equality, which holds at the test field's nodes in time.
      joined      ///< The source's side of a join.
    };
    int test;
    Operand trial;
    std::shared_ptr<const SpatialMatrix> matrix;
    Kind kind = Kind::tested;
    std::optional<Split> split{};
  };

  /// See Problem::join().
  struct Join {
    int field, source, receiver;
    /// The receiver's test functions at the field's nodes on the interface.
    std::shared_ptr<const SpatialMatrix> weights;
    std::shared_ptr<const SpatialMatrix> inertia, friction;
  };

  /// Throws a SolverError if a state is not admissible.
  struct Requirement {
    std::vector<Operand> operands;
    std::function<void(double t, const Columns &state)> check;
  };

  struct NonlinearTerm {
    int test;
    std::vector<Operand> operands;
    std::function<void(const Instants &)> add_residual;
    /// The derivative by each operand.
    std::function<std::vector<std::shared_ptr<const SpatialMatrix>>(double t, const Columns &state)>
        jacobians;
    Expression factor = 1;  ///< A function of the time.
    bool is_linear = false; ///< Then it is a residual only because it depends on the time.
    bool is_steady = false; ///< Whether, but for the factor, its Jacobian never changes.
  };

  /// See Description::HistoryRule.
  struct HistoryRule {
    Description::HistoryRule::When when;
    int subproblem;
    std::vector<Operand> operands;
    /// Writes its variable into the records. `cells` has a flag for each active cell, or is empty
    /// for all.
    std::function<void(double t, const Columns &state, const std::vector<bool> &cells,
                       double *records)>
        apply;
  };

  /// The terms less the loads of one equation, on some cells alone.
  struct Forces {
    std::vector<Operand> operands;
    /// Against the shape function of each owned node, whatever ties or turns it.
    std::function<std::vector<double>(double t, const Columns &state)> by_node;
  };

  /// Looks at a state, and warns or throws.
  struct Doubt {
    std::vector<Operand> operands;
    std::function<void(double t, const Columns &state, Warnings &)> check;
  };

  /// A share of a goal.
  struct GoalTerm {
    std::vector<Operand> operands;
    /// This rank's share of the integral in space. Adds its gradient by each operand to
    /// `gradients`, unless that is empty.
    std::function<double(double t, const Columns &state, const std::vector<double *> &gradients)>
        integrand;
  };

  /// What a Conduit does, as goals at a time.
  struct ConduitState {
    int field;
    const Conduit *given;
    GoalTerm rate, value;
  };

  /// A share of a goal that is a weighted sum of the rows of a field's residual.
  struct Reaction {
    int field;
    Functional rows;
  };

  /// The places at which a field would need thinner cells, if it changed there.
  struct ThinLayers {
    int field;
    /// The warning for a change since the start, or nothing. `size` is its largest entry.
    std::function<std::string(const double *change, double size)> look;
  };

  Communicator ranks;
  int dimension;
  Description description;
  std::vector<Unknown> fields{};
  std::vector<Term> terms{}, preconditioner_terms{}, terms_at_rest{};
  std::vector<NonlinearTerm> nonlinear_terms{}, prestresses{};
  std::vector<Join> joins{};
  std::vector<Requirement> requirements{};
  std::vector<std::vector<GoalTerm>> goals{};
  std::vector<std::vector<Reaction>> reactions{}; ///< Of each goal.
  std::vector<HistoryRule> history_rules{};
  std::vector<Doubt> doubts{};        ///< Of the first state.
  std::vector<Doubt> motion_doubts{}; ///< They get a displacement, and that at the phase's start.
  std::vector<ConduitState> conduits{};
  std::vector<unsigned int> record_cells{}; ///< The active index of each cell with records, rising.
  std::size_t n_records = 0;                ///< The quadrature points with a history, on this rank.
  Warnings warnings{};                      ///< Those that arose while this was built.

  /// The fields that may change in a thinner layer than the cells can show, in a run so long.
  std::function<std::vector<ThinLayers>(double duration)> find_thin_layers{};
  /// Throws if a linear term or the form of a load has other values at one of these times.
  std::function<void(const std::vector<double> &times)> check_forms{};

  /// Without their rates. With no `cells`, only the history loads, on all cells.
  std::function<Forces(int field, const std::optional<Region> &cells)> forces_of{};

  /// The nearest point of the mesh for one that is a little outside, with a warning from `origin`.
  std::function<Coordinates(const Coordinates &, const std::string &origin, Warnings &)>
      move_inside{};
  /// The value of a component at a point. Null if the field does not live there.
  std::function<std::shared_ptr<const Functional>(int field, int component, const Coordinates &,
                                                  Warnings &)>
      sample{};
  /// What conduits add to a field at a point, beyond what its cells show. Nothing if none is near.
  std::function<std::optional<GoalTerm>(int field, const Coordinates &)> near_conduits{};
  /// The value of an output at a point. Nothing if it does not live there.
  std::function<std::optional<GoalTerm>(const Description::Quantity &, const Coordinates &)>
      sample_output{};
  /// `columns` gives the owned vectors of operands. Errors, if there are any, are drawn too.
  std::function<Snapshot(double t,
                         const std::function<Columns(const std::vector<Operand> &)> &columns,
                         const CellErrors &, const std::vector<Snapshot::Further> &)>
      snapshot{};
  /// Parts of the same problem with other constants.
  std::shared_ptr<const Variations> variations{};

  Split split(int test, const std::shared_ptr<const SpatialMatrix> &matrix) const;

  /// Throws for a form that is not linear in the test function, and in what `rest` goes on to name.
  [[noreturn]] void refuse_form(int test, const std::string &rest) const;
  int n_fields() const { return static_cast<int>(fields.size()); }
  int n_subproblems() const { return static_cast<int>(description.subproblems.size()); }
  int subproblem_of(int field) const { return description.fields[field].subproblem; }
  bool is_hidden(int field) const { return description.fields[field].projection_of >= 0; }
  bool has_history() const { return !description.histories.empty(); }
  /// Whether all terms are linear, though some may depend on the time.
  bool is_linear() const {
    return std::all_of(nonlinear_terms.begin(), nonlinear_terms.end(),
                       [](const NonlinearTerm &term) { return term.is_linear; });
  }
  /// Whether the equation of a field has a time derivative.
  bool has_rate(int field) const;
  /// Whether the equation of a field holds at the ends of dG steps. That of a projection does if an
  /// equation on its clock does.
  bool holds_at_step_ends(int field) const;
  /// Whether a field is its change since a start from rest.
  bool counts_from_rest(int field) const;
  /// The field itself, or the source of a projection.
  int visible(int field) const {
    return is_hidden(field) ? description.fields[field].projection_of : field;
  }
  const std::string &name(int field) const { return description.fields[field].name; }
};

} // namespace multirate::internal
