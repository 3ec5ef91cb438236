// The residuals and Jacobians of the terms that are not linear, or that depend on the time.
#include "discrete/terms.h"

#include "base/text.h"
#include "discrete/coefficient_parts.h"
#include "discrete/operand_values.h"
#include "formula/separation.h"
#include "space/assembly.h"

namespace multirate::internal {
namespace {

template <int dim>
class ResidualIntegral {
public:
  using Patches = std::shared_ptr<const std::vector<Patch<dim>>>;

  /// The form is multiplied by `factor`.
  ResidualIntegral(const Discretization<dim> &discrete, const Description::Residual &term,
                   Patches patches, Expression factor)
      : discrete_(discrete), term_(term), test_(view_of(discrete, term.test)),
        patches_(std::move(patches)), factor_(std::move(factor)) {
    std::vector<Operand> fields = term.operands;
    fields.push_back(term.test);
    quadrature_ = discrete.quadrature(Accuracy::form, fields);
    if (!term.reactions_on)
      return;
    const std::vector<bool> marked = test_->nodes_on(term.reactions_on->node_regions());
    const std::vector<int> &fixed = discrete.system().fields[term.test.field].fixed;
    for (int dof = 0; dof < test_->layout()->n_owned(); ++dof)
      if (!marked[dof / test_->n_components()] ||
          !std::binary_search(fixed.begin(), fixed.end(), dof))
        left_out_.push_back(dof);
  }

  void add_residual(double t, const Columns &state, double *residual) const {
    const OperandValues<dim> operands(discrete_, term_.operands, state);
    std::vector<double> local(test_->layout()->n_local());
    const auto integrate = [&](PatchValues<dim> &values, std::vector<double> &sums) {
      thread_local std::vector<double> inputs;
      inputs.resize(operands.n_slots());
      FieldSlots<dim> slots{};
      for (int q = 0; q < values.size(); ++q) {
        operands.evaluate(values, q, inputs);
        const Place at = values.place(q, t);
        term_.value(at, inputs, slots);
        const double factor = factor_(at.x, t);
        double *sum = sums.data();
        values.test(test_, slots, q, [&](int, double share) { *sum++ += factor * share; });
      }
    };
    assemble_vector<dim>(*patches_, test_, quadrature_, integrate, local);
    test_->layout()->collect(std::move(local), residual);
    for (const int dof : left_out_)
      residual[dof] = 0;
  }

  std::vector<std::shared_ptr<const SpatialMatrix>> jacobians(double t, const Columns &state) {
    const OperandValues<dim> operands(discrete_, term_.operands, state);
    const auto integrand = [&](PatchValues<dim> &values, int q, SlotPairs derivatives) {
      thread_local std::vector<double> inputs;
      inputs.resize(operands.n_slots());
      operands.evaluate(values, q, inputs);
      const Place at = values.place(q, t);
      try {
        term_.jacobian(at, inputs, derivatives);
      } catch (const NotLinear &) {
        discrete_.system().refuse_form(term_.test.field,
                                       ". Multiply each part of the residual by it");
      }
      if (const double factor = factor_(at.x, t); factor != 1)
        std::for_each(derivatives.data, derivatives.data + test_.n_slots() * operands.n_slots(),
                      [&](double &each) { each *= factor; });
    };
    std::vector<SpaceView<dim>> trials;
    for (std::size_t i = 0; i < state.size(); ++i)
      trials.push_back(operands.space(i));
    auto matrices =
        assemble_matrices<dim>(patches_, test_, trials, integrand, quadrature_, patterns_,
                               term_name(discrete_.system(), term_.test.field) +
                                   " has no finite derivative at t = " + to_text(t, 6) +
                                   ". Look for a division by zero, or a root or logarithm of a "
                                   "negative number, and check the initial values.");
    if (term_.reactions_on)
      for (auto &matrix : matrices)
        matrix = matrix->without_rows(left_out_);
    return matrices;
  }

private:
  const Discretization<dim> &discrete_;
  const Description::Residual &term_;
  SpaceView<dim> test_;
  Patches patches_;
  Expression factor_;
  std::shared_ptr<const SharedQuadrature<dim>> quadrature_;
  std::vector<SparseRows> patterns_;
  std::vector<int> left_out_; ///< Rows.
};

template <int dim>
SpatialSystem::NonlinearTerm
integrate(const Discretization<dim> &discrete, const Description::Residual &term,
          const typename ResidualIntegral<dim>::Patches &patches, const Expression &of_space = 1,
          const Expression &of_time = 1) {
  const auto integral = std::make_shared<ResidualIntegral<dim>>(discrete, term, patches, of_space);
  return {term.test.field, term.operands,
          [integral](double t, const Columns &state, double *r) {
            integral->add_residual(t, state, r);
          },
          [integral](double t, const Columns &state) { return integral->jacobians(t, state); },
          of_time};
}

/// A slab integrates a factor's function of time accurately, if that can be split off.
template <int dim>
void add_scaled_residual(const Discretization<dim> &discrete, const Description::Residual &term,
                         const Part<dim> &part, SpatialSystem &system) {
  const auto patches = std::make_shared<std::vector<Patch<dim>>>(part.patches);
  const Expression &factor = factor_of(part);
  if (!factor.depends_on_space()) {
    system.nonlinear_terms.push_back(integrate(discrete, term, patches, 1, factor));
  } else if (const auto products = factor.formula() ? separate(factor.formula()) : std::nullopt) {
    for (const SeparatedTerm &product : *products)
      system.nonlinear_terms.push_back(integrate(discrete, term, patches,
                                                 factor.factor(product.of_space),
                                                 factor.factor(product.of_time)));
  } else {
    if (factor.formula() && factor.formula()->may_jump)
      system.warnings.add(
          factor.origin(),
          "the place at which this value switches moves, and is only sampled at Gauss "
          "points. Check the result with shorter steps and smaller cells.");
    system.nonlinear_terms.push_back(integrate(discrete, term, patches, factor));
  }
}

} // namespace

template <int dim>
void add_residuals(const Discretization<dim> &discrete, SpatialSystem &system) {
  const auto fields_of = [](const Description::Residual &term) {
    std::vector<Operand> fields{term.test};
    fields.insert(fields.end(), term.operands.begin(), term.operands.end());
    return fields;
  };
  for (const Description::Residual &term : system.description.residuals) {
    for (const Operand &operand : term.operands)
      if (operand.since_start)
        throw std::invalid_argument(
            "since_start() is for add(), outputs and goals, and not for a residual.");
    const auto patches = patches_of(discrete, term.site, fields_of(term), system);
    if (!term.factor)
      system.nonlinear_terms.push_back(integrate(discrete, term, patches));
    else
      for (const Part<dim> &part : find_parts(system.ranks, *term.factor, *patches))
        add_scaled_residual(discrete, term, part, system);
  }
  for (const Description::Residual &term : system.description.prestresses)
    if (system.description.rest)
      system.prestresses.push_back(
          integrate(discrete, term, discrete.patches(term.site, fields_of(term))));
}

MULTIRATE_INSTANTIATE_STEP(add_residuals);

} // namespace multirate::internal
