// The matrices of the linear terms, and the residuals and Jacobians of the others.
#include "problem/discretization.h"

#include "base/text.h"
#include "problem/operand_values.h"
#include "space/assembly.h"

namespace multirate::internal {
namespace {

using Use = Description::Bilinear::Use;

std::string term_name(const SpatialSystem &system, int test) {
  return "a term in the equation of the " + system.name(test);
}

/// The patches of a term, whose test field comes first. Warns of a site that seems wrong.
template <int dim>
auto patches_of(const Discretization<dim> &discrete, const Site &site,
                const std::vector<int> &fields, SpatialSystem &system) {
  auto patches = discrete.patches(site, fields);
  const std::string near = quote(site.region.name());
  const std::string where =
      site.beyond ? "the interface of " + near + " and " + quote(site.beyond->name()) : near;
  if (!system.ranks.any(!patches->empty()))
    system.warn(system.description.origins.file, term_name(system, fields[0]) +
                                                     " has no effect, since " + where +
                                                     " has no part on which all its fields live.");
  else if (site.beyond && discrete.mesh().overlap(site.region, *site.beyond))
    system.warn(system.description.origins.file,
                "the sides of " + where + " overlap. Give each cell to only one of them.");
  return patches;
}

template <int dim>
Integral<dim> integral_of(const Discretization<dim> &discrete, const Description::Bilinear &term,
                          SpatialSystem &system) {
  const auto integrand = [&](PatchValues<dim> &values, int q, double *pairs) {
    try {
      term.kernel(values.place(q), pairs);
    } catch (const NotLinear &) {
      system.refuse_form(
          term.test, " and in the " + system.name(term.trial.field) +
                         ". Use add_residual() for a nonlinear term, and add_load() for a load");
    }
  };
  return {patches_of(discrete, term.site, {term.test, term.trial.field}, system), integrand,
          term.use == Use::lumped};
}

/// All terms between the same test field and operand share one matrix.
template <int dim>
void add_linear_terms(const Discretization<dim> &discrete, SpatialSystem &system) {
  std::map<std::tuple<bool, int, int, bool>, std::vector<Integral<dim>>> groups;
  for (const Description::Bilinear &term : system.description.bilinears)
    groups[{term.use == Use::preconditioner, term.test, term.trial.field, term.trial.rate}]
        .push_back(integral_of(discrete, term, system));
  for (const auto &[key, integrals] : groups) {
    const auto [preconditioner, test, trial, rate] = key;
    const auto matrix =
        assemble_matrix(discrete.geometry(), discrete.space(test), discrete.space(trial), integrals,
                        discrete.n_points({test, trial}),
                        term_name(system, test) + " is not finite. Check the sizes of the material "
                                                  "values. Only a residual may use the time.");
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
  ResidualIntegral(const Discretization<dim> &discrete, const Description::Residual &term,
                   SpatialSystem &system)
      : discrete_(discrete), term_(term), test_(discrete.space(term.test)) {
    std::vector<int> fields{term.test};
    for (const Operand &operand : term.operands)
      fields.push_back(operand.field);
    patches_ = patches_of(discrete, term.site, fields, system);
    n_points_ = discrete.n_points(fields);
    values_.emplace(discrete.geometry(), n_points_);
  }

  void add_residual(double t, const Columns &state, double *residual) {
    const OperandValues<dim> operands(discrete_, term_.operands, state);
    std::vector<double> local(test_.layout()->n_local());
    std::vector<double> inputs(operands.n_slots());
    std::array<double, std::size_t{dim} * (dim + 1)> slots{};
    discrete_.geometry().ranks.together([&] {
      for (const Patch<dim> &patch : *patches_) {
        values_->reinit(patch);
        for (int q = 0; q < values_->size(); ++q) {
          operands.evaluate(*values_, q, inputs.data());
          term_.value(values_->place(q, t), inputs.data(), slots.data());
          values_->test(test_, slots.data(), q,
                        [&](int dof, double share) { local[dof] += share; });
        }
      }
    });
    test_.layout()->collect(std::move(local), residual);
  }

  std::shared_ptr<const SpatialMatrix> jacobian(double t, const Columns &state, int operand) const {
    const OperandValues<dim> operands(discrete_, term_.operands, state);
    const int first = operands.first_slot(operand);
    const int n_slots = operands.first_slot(operand + 1) - first;
    const auto integrand = [&](PatchValues<dim> &values, int q, double *pairs) {
      thread_local std::vector<double> inputs;
      thread_local std::vector<double> all;
      inputs.resize(operands.n_slots());
      all.resize(inputs.size() * test_.n_components() * (dim + 1));
      operands.evaluate(values, q, inputs.data());
      try {
        term_.jacobian(values.place(q, t), inputs.data(), all.data());
      } catch (const NotLinear &) {
        discrete_.system().refuse_form(term_.test, ". Multiply each part of the residual by it");
      }
      for (std::size_t row = 0; row < all.size(); row += inputs.size())
        pairs = std::copy_n(&all[row + first], n_slots, pairs);
    };
    return assemble_matrix<dim>(discrete_.geometry(), test_, operands.space(operand),
                                {{patches_, integrand}}, n_points_,
                                term_name(discrete_.system(), term_.test) +
                                    " has no finite derivative at t = " + to_text(t, 6) +
                                    ". Look for a division by zero, or a root or logarithm of a "
                                    "negative number, and check the initial values.");
  }

private:
  const Discretization<dim> &discrete_;
  const Description::Residual &term_;
  const FieldSpace<dim> &test_;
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
    const auto integral = std::make_shared<ResidualIntegral<dim>>(discrete, term, system);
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
