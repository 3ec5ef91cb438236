// The matrices of the linear terms, and the residuals and Jacobians of the others.
#include "problem/discretization.h"

#include "space/assembly.h"

namespace multirate::internal {
namespace {

using Use = Description::Bilinear::Use;

/// All terms between the same test field and operand share one matrix.
template <int dim>
void add_linear_terms(const Discretization<dim> &discrete, SpatialSystem &system) {
  std::map<std::tuple<bool, int, int, bool>, std::vector<Integral<dim>>> groups;
  for (const Description::Bilinear &term : system.description.bilinears)
    groups[{term.use == Use::preconditioner, term.test, term.trial.field, term.trial.rate}]
        .push_back(
            {discrete.patches(term.site, {term.test, term.trial.field}),
             [&](PatchValues<dim> &values, int q, double *pairs) {
               try {
                 term.kernel(values.place(q), pairs);
               } catch (const NotLinear &) {
                 system.refuse_form(
                     term.test,
                     " and in the " + system.name(term.trial.field) +
                         ". Use add_residual() for a nonlinear term, and add_load() for a load");
               }
             },
             term.use == Use::lumped});
  for (const auto &[key, integrals] : groups) {
    const auto [preconditioner, test, trial, rate] = key;
    const auto matrix =
        assemble_matrix(discrete.geometry(), discrete.space(test), discrete.space(trial), integrals,
                        discrete.n_points({test, trial}));
    if (!matrix->empty())
      (preconditioner ? system.preconditioner_terms : system.terms)
          .push_back({test, {trial, rate}, matrix});
  }
}

/// A projection q of p has the equation q − p = 0, node by node, tested on its own clock.
void add_projections(SpatialSystem &system) {
  for (int field = 0; field < system.n_fields(); ++field)
    if (system.is_hidden(field)) {
      const auto &layout = system.fields[field].layout;
      system.terms.push_back({field, {field, false}, SpatialMatrix::diagonal(layout, 1)});
      system.terms.push_back({field,
                              {system.description.fields[field].projection_of, false},
                              SpatialMatrix::diagonal(layout, -1)});
    }
}

template <int dim>
class ResidualIntegral {
public:
  ResidualIntegral(const Discretization<dim> &discrete, const Description::Residual &term)
      : discrete_(discrete), term_(term), test_(discrete.space(term.test)) {
    std::vector<int> fields{term.test};
    for (const Operand &operand : term.operands) {
      fields.push_back(operand.field);
      starts_.push_back(starts_.back() + discrete.space(operand.field).n_components() * (dim + 1));
    }
    patches_ = discrete.patches(term.site, fields);
    n_points_ = discrete.n_points(fields);
    values_.emplace(discrete.geometry(), n_points_);
  }

  void add_residual(double t, const Columns &state, double *residual) {
    const auto locals = spread(state);
    std::vector<double> local(test_.layout()->n_local());
    std::vector<double> inputs(starts_.back());
    std::array<double, std::size_t{dim} * (dim + 1)> slots{};
    discrete_.geometry().ranks.together([&] {
      for (const Patch<dim> &patch : *patches_) {
        values_->reinit(patch);
        for (int q = 0; q < values_->size(); ++q) {
          term_.value(evaluate(*values_, q, t, locals, inputs), inputs.data(), slots.data());
          values_->test(test_, slots.data(), q,
                        [&](int dof, double share) { local[dof] += share; });
        }
      }
    });
    test_.layout()->collect(std::move(local), residual);
  }

  std::shared_ptr<const SpatialMatrix> jacobian(double t, const Columns &state, int operand) const {
    const auto locals = spread(state);
    const auto integrand = [&](PatchValues<dim> &values, int q, double *pairs) {
      thread_local std::vector<double> inputs;
      thread_local std::vector<double> all;
      inputs.resize(starts_.back());
      all.resize(inputs.size() * test_.n_components() * (dim + 1));
      try {
        term_.jacobian(evaluate(values, q, t, locals, inputs), inputs.data(), all.data());
      } catch (const NotLinear &) {
        discrete_.system().refuse_form(term_.test, ". Multiply each part of the residual by it");
      }
      for (std::size_t row = 0; row < all.size(); row += inputs.size())
        pairs = std::copy_n(&all[row + starts_[operand]], starts_[operand + 1] - starts_[operand],
                            pairs);
    };
    return assemble_matrix<dim>(discrete_.geometry(), test_, space(operand),
                                {{patches_, integrand}}, n_points_);
  }

private:
  const FieldSpace<dim> &space(std::size_t operand) const {
    return discrete_.space(term_.operands[operand].field);
  }

  std::vector<std::vector<double>> spread(const Columns &state) const {
    std::vector<std::vector<double>> locals(state.size());
    for (std::size_t i = 0; i < state.size(); ++i)
      locals[i] = space(i).layout()->spread(state[i]);
    return locals;
  }

  /// Writes the slots of all operands at a point, and returns the place.
  Place evaluate(PatchValues<dim> &values, int q, double t,
                 const std::vector<std::vector<double>> &locals,
                 std::vector<double> &inputs) const {
    for (std::size_t i = 0; i < locals.size(); ++i)
      values.evaluate(space(i), locals[i].data(), q, &inputs[starts_[i]]);
    return values.place(q, t);
  }

  const Discretization<dim> &discrete_;
  const Description::Residual &term_;
  const FieldSpace<dim> &test_;
  std::vector<int> starts_{0}; ///< Of each operand's slots.
  std::shared_ptr<const std::vector<Patch<dim>>> patches_;
  int n_points_ = 0;
  std::optional<PatchValues<dim>> values_;
};

} // namespace

template <int dim>
void add_terms(const Discretization<dim> &discrete, SpatialSystem &system) {
  add_linear_terms(discrete, system);
  add_projections(system);
  for (const Description::Residual &term : system.description.residuals) {
    const auto integral = std::make_shared<ResidualIntegral<dim>>(discrete, term);
    system.nonlinear_terms.push_back({term.test, term.operands,
                                      [integral](double t, const Columns &state, double *r) {
                                        integral->add_residual(t, state, r);
                                      },
                                      [integral](double t, const Columns &state, int i) {
                                        return integral->jacobian(t, state, i);
                                      }});
  }
}

MULTIRATE_INSTANTIATE_STEP(add_terms);

} // namespace multirate::internal
