// Not part of the interface: what a Problem records, free of the dimension and of lambdas' types.
#pragma once

#include <multirate/problem/coefficient.h>
#include <multirate/problem/goal.h>
#include <multirate/space/slots.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <multirate/problem/conduit.h>
#include <multirate/space/space_kind.h>
#include <stdexcept>

namespace multirate::internal {

/// A field or its rate.
struct Operand {
  enum class Sides { one, jump, mean };

  int field;
  bool rate;
  bool far = false; ///< Whether it is taken from the far side of an interface.
  bool smooth = false;
  bool optional = false; ///< Whether it is zero where it does not live.
  int rest = -1;         ///< If not -1, it is a state at rest: 0 before the prestress, and 1 after.
  bool since_start = false;
  bool jumps_meant = false; ///< See with_jumps().
  bool projected = false;   ///< Whether a cG field is seen as its projection on its test functions.
  /// These two are for forms. with_plain_operands() turns them into `far` and `part`.
  Sides sides = Sides::one;
  bool gradient = false;
  /// If not -1, one scalar function: that component of a Raviart-Thomas field, or else the
  /// derivative along that axis.
  int part = -1;
  double since = -HUGE_VAL; ///< With `since_start`: a later time from which it counts.
  /// With `rate`, in a residual: the change since the start of the step takes the rate's place, and
  /// the residual is the change of something whose rate is meant. See Problem::add_capacity().
  bool is_change = false;
};

/// Thrown by a kernel, which does not know the names of its fields.
struct NotLinear : std::invalid_argument {
  NotLinear() : std::invalid_argument("A form is not linear.") {}
};

struct Description {
  struct SubproblemEntry {
    std::string name;
    Region cells;
    bool shows_projection = false;
  };
  struct FieldEntry {
    std::string name;
    int subproblem, degree, n_components;
    bool is_vector;
    int projection_of = -1; ///< Such a field shares the space of its source, and is hidden.
    bool projects_smooth = false;
    bool auxiliary = false;
    SpaceKind kind = SpaceKind::continuous;
    int mesh_of = -1; ///< The subproblem whose mesh it has, if that is not its own.
  };
  struct Bilinear {
    enum class Use { plain, lumped, preconditioner, at_rest };
    Site site;
    Operand test, trial;
    Use use;
    std::function<void(const Place &, SlotPairs form)> kernel;
    /// The sum of the form over some pairs of functions, whose slots follow each other.
    std::function<double(const Place &, ConstSlots tests, ConstSlots trials)> on_pairs;
  };
  struct Load {
    Site site;
    Operand test;
    Coefficient coefficient;
    std::function<void(const Place &, Slots form)> kernel;
    std::optional<Coefficient> factor{}; ///< A second coefficient.
  };
  struct Residual {
    Site site;
    Operand test;
    std::vector<Operand> operands;
    std::function<void(const Place &, ConstSlots operands, Slots residual)> value;
    std::function<void(const Place &, ConstSlots operands, SlotPairs derivatives)> jacobian;
    /// If set, the term is this times a linear form of one operand. It is integrated in time as
    /// accurately as a load.
    std::optional<Coefficient> factor{};
    std::optional<Region> reactions_on{}; ///< If set, it counts only in the prescribed rows there.
  };
  struct Output {
    std::string name;
    std::vector<Operand> operands;
    int n_components;
    std::function<void(const Place &, ConstSlots operands, double *components)> kernel;
    bool symmetric = false; ///< Whether it is a symmetric tensor.
  };
  struct GoalForm {
    Site site;
    std::vector<Operand> operands;
    /// Returns the integrand. Writes its derivatives too, unless `slopes` is empty.
    std::function<double(const Place &, ConstSlots operands, Slots slopes)> kernel;
  };
  struct Constraint {
    Region region;
    Component component;
    Expression value;
    bool normal = false;      ///< Whether it is the outward normal component of a whole field.
    double since = -HUGE_VAL; ///< If finite, it adds to what the field was at that time.
  };
  struct Equality {
    Site site;
    int field;
    Operand source;
    int receiver = -1; ///< Of a join: the field whose equation takes the force.
    Coefficient inertia{}, friction{};
    bool wins = false; ///< Over a prescribed value.
  };
  /// See Problem::add_exchange().
  struct Exchange {
    Region region;
    int field;
    Coefficient conductance, outer;
  };

  /// See Problem::add_spring().
  struct Spring {
    Region region;
    int field, axis;
    Expression stiffness;
    double since;
    bool is_slack_at_rest = false; ///< See Problem::slacken_springs_at_rest().
  };
  /// See Problem::doubt_start() and Problem::doubt_motion().
  struct Doubt {
    Region cells;
    Output form;
    double tolerance;
    std::string origin, fault, remedy;
    bool refuses;
    bool is_of_motion = false;
  };
  /// See Problem::find_limit().
  struct Limit {
    std::string name;
    int field, variable;
  };

  struct Requirement {
    GoalForm form;
    std::string fault, remedy;
    bool of_integral = false;
  };

  /// See Problem::history(). Each quadrature point has a *record* of all these variables. Each is
  /// followed by the time at which it got its value.
  struct HistoryEntry {
    std::string name;
    int subproblem, first;
    std::vector<double> initial;
  };
  struct HistoryRule {
    enum class When { start, step, birth } when;
    int variable;
    Region cells;
    Output form;
  };

  /// A field that moves the cells of a snapshot.
  struct Motion {
    int field;
    bool is_followed; ///< By integrals.
  };

  std::vector<SubproblemEntry> subproblems;
  std::vector<FieldEntry> fields;
  std::vector<Bilinear> bilinears;
  std::vector<Load> loads;
  std::vector<Residual> residuals, prestresses, history_loads;
  std::vector<Output> outputs;
  std::vector<Constraint> prescribed, ties;
  std::vector<Equality> equalities;
  std::vector<Exchange> exchanges;
  std::vector<Spring> springs;
  std::vector<std::pair<int, Conduit>> conduits;                ///< By field.
  std::vector<std::pair<int, std::string>> point_flow_remedies; ///< By field.
  /// A number for each cell of a snapshot, by its name. That of the material comes first.
  std::vector<std::pair<std::string, std::function<double(const Place &)>>> cell_data;
  std::vector<std::string> notes; ///< Warnings of a physics that has no Input at hand.
  bool shares_points = true;      ///< In a snapshot.
  std::vector<Requirement> requirements;
  std::vector<Doubt> doubts;
  std::optional<Limit> limit;
  std::vector<int> solved_together; ///< Subproblems.
  std::vector<Motion> motions;
  std::vector<HistoryEntry> histories;
  std::vector<HistoryRule> history_rules;
  std::map<std::string, int> own_refinements; ///< By subproblem: see Problem::refine_only().
  std::map<std::pair<int, int>, Expression> initial, exact; ///< By field and component.
  std::vector<std::pair<int, int>> partners;
  std::vector<int> at_step_ends; ///< The fields whose equations hold there.
  std::vector<int> balanced;     ///< Those whose equations hold between their steps too.
  std::vector<std::pair<int, Coefficient>> diffusivities; ///< By field.
  std::vector<Goal> goals;
  std::multimap<std::string, GoalForm> goal_forms; ///< By the goal's name. They add up.
  bool equilibrium = false, rest = false;
  std::vector<int> counted_from_rest;
  /// For messages: places in the parameter file, or empty if there is none.
  struct Origins {
    std::string file, degree, time;
    std::map<std::string, std::string> goals; ///< By name.
  } origins;

  Subproblem add_subproblem(const std::string &name, const Region &cells);
  Field add_field(FieldEntry entry);
  void add_goal(Goal goal);
  void add_goal_form(const std::string &name, GoalForm form);
  void add_output(Output output);
  /// Whether its integrand is a form, and so perhaps no polynomial.
  bool has_form(const Goal &goal) const;
  /// Whether a goal integrates a field over cells or faces that move.
  bool follows_cells(const Goal &goal, int field) const {
    return goal.type == Goal::Type::integral && !goal.point && mesh_motion(field) >= 0;
  }
  /// Whether a field is a displacement, which has no natural zero.
  bool is_displacement(int field) const;
  int least_degree() const;
  /// How many numbers of history a quadrature point has.
  int record_size() const {
    return histories.empty()
               ? 0
               : histories.back().first + static_cast<int>(histories.back().initial.size()) + 1;
  }
  /// How many of the mesh's halvings a field does without.
  int coarsening(int field) const;
  /// Whether a form gets a vector for an operand.
  bool is_vector(const Operand &operand) const {
    const FieldEntry &entry = fields[operand.field];
    return operand.part < 0 &&
           (entry.is_vector || operand.gradient || entry.kind == SpaceKind::raviart_thomas);
  }
  /// The field whose motion the integrals of this one follow, or -1.
  int mesh_motion(int field) const;
  /// Whether a field is neither a projection nor auxiliary.
  bool is_shown(int field) const {
    return fields[field].projection_of < 0 && !fields[field].auxiliary;
  }
  /// Whether a field is set equal to another, which does not feel it.
  bool follows(int field) const;
  /// The components that `component` stands for.
  std::vector<int> components(const Component &component) const;
  /// "pressure", "displacement x".
  std::string name(int field, int component) const;
  std::string origin(const Goal &goal) const;

  /// A number that an output gives.
  struct Quantity {
    std::string name; ///< "stress xy"
    int output;
    int component; ///< Or -1 for that of a vector along the outward normal.
    bool listed;   ///< Whether it is among those that stand for the whole output.
  };
  std::vector<Quantity> quantities(int dimension) const;
};

/// The problem on the half section of a revolved mesh.
Description half_section(Description body);

/// The same problem, in which each operand is a field on one side, or one scalar part of it.
Description with_plain_operands(Description problem, int dimension);

} // namespace multirate::internal
