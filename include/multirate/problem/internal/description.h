// Not part of the interface: what a Problem records, free of the dimension and of lambdas' types.
#pragma once

#include <multirate/problem/coefficient.h>
#include <multirate/problem/goal.h>

#include <functional>
#include <map>
#include <stdexcept>

namespace multirate::internal {

/// A field or its rate.
struct Operand {
  int field;
  bool rate;
};

/// Thrown by a kernel, which does not know the names of its fields.
struct NotLinear : std::invalid_argument {
  NotLinear() : std::invalid_argument("A form is not linear.") {}
};

/// Forms see a function through its *slots*: for each component the value, then the derivatives.
struct Description {
  struct SubproblemEntry {
    std::string name;
    Region cells;
  };
  struct FieldEntry {
    std::string name;
    int subproblem, degree, n_components;
    bool is_vector;
    int projection_of = -1; ///< Such a field shares the space of its source, and is hidden.
  };
  struct Bilinear {
    enum class Use { plain, lumped, preconditioner };
    Site site;
    int test;
    Operand trial;
    Use use;
    /// Writes the form for each test slot and, running faster, each trial slot.
    std::function<void(const Place &, double *pairs)> kernel;
  };
  struct Load {
    Site site;
    int test;
    Coefficient coefficient;
    std::function<void(const Place &, double *slots)> kernel;
  };
  struct Residual {
    Site site;
    int test;
    std::vector<Operand> operands;
    /// Writes the residual for each test slot, or else its derivatives by the slots of `state`.
    std::function<void(const Place &, const double *state, double *slots)> value, jacobian;
  };
  struct Output {
    std::string name;
    std::vector<Operand> operands;
    int n_components;
    std::function<void(const Place &, const double *state, double *result)> kernel;
  };
  struct GoalForm {
    Site site;
    std::vector<Operand> operands;
    /// Returns the integrand. Writes its derivatives by the slots of `state`, unless `slopes` is
    /// null.
    std::function<double(const Place &, const double *state, double *slopes)> kernel;
  };
  struct Constraint {
    Region region;
    Component component;
    Expression value;
  };

  std::vector<SubproblemEntry> subproblems;
  std::vector<FieldEntry> fields;
  std::vector<Bilinear> bilinears;
  std::vector<Load> loads;
  std::vector<Residual> residuals;
  std::vector<Output> outputs;
  std::vector<Constraint> prescribed, ties;
  std::map<std::pair<int, int>, Expression> initial, exact; ///< By field and component.
  std::vector<std::pair<int, int>> partners;
  std::vector<Goal> goals;
  std::map<std::string, GoalForm> goal_forms; ///< Of the goals that have one, by name.
  bool equilibrium = false;
  /// For messages: places in the parameter file, or empty if there is none.
  struct Origins {
    std::string file, degree, time;
    std::map<std::string, std::string> goals; ///< By name.
  } origins;

  Subproblem add_subproblem(const std::string &name, const Region &cells);
  Field add_field(FieldEntry entry);
  void add_goal(Goal goal);
  void add_output(Output output);
  bool has_form(const Goal &goal) const { return goal_forms.count(goal.name) > 0; }
  /// The components that `component` stands for.
  std::vector<int> components(const Component &component) const;
  /// "pressure", "displacement x".
  std::string name(int field, int component) const;
  std::string origin(const Goal &goal) const;
};

} // namespace multirate::internal
