// A run under the control of your own program.
#pragma once

#include <multirate/march/simulation.h>

namespace multirate {

/// Advances a Simulation slab by slab, so that a program can decide in between. Under MPI all ranks
/// must make the same calls.
///
///     Stepper<2> stepper(simulation);
///     while (!stepper.is_done())
///       stepper.advance([&](const SlabSolution<2> &slab) { ... });
template <int dim>
class Stepper {
public:
  /// Receives a slab once it is solved.
  using Observer = typename Simulation<dim>::Observer;

  /// Finds the state at the start. Throws an InputError if the settings ask for an estimate, which
  /// needs the whole run.
  explicit Stepper(const Simulation<dim> &simulation);
  /// @cond INTERNAL
  Stepper(Stepper &&) noexcept;
  Stepper &operator=(Stepper &&) noexcept;
  ~Stepper();
  /// @endcond

  /// The time that it has reached.
  double time() const;
  /// Whether that is the end.
  bool is_done() const;

  /// Replaces a scalar field or one component at the present time by a vector for
  /// Simulation::dof_handler(), as SlabSolution::vector() gives it.
  void set(const Component &component, const typename SlabSolution<dim>::Vector &values);

  /// Solves up to the end of the present slab of the TemporalMesh.
  void advance(const Observer &observer = {});
  /// Solves one slab up to a time of your choice, in which each clock takes its steps per slab.
  void advance_to(double end, const Observer &observer = {});
  /// Goes back to where the last advance started, also after one that threw.
  void undo();

  /// The goals so far. Those at the final time are 0 until then.
  Result result() const;

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace multirate
