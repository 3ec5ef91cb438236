// A linear term and the form of a load are assembled once, when At::time is not a number. Each
// comparison with that is false, so a form that switches in time would be misread in silence.
#include "discrete/terms.h"

#include "discrete/operand_values.h"

namespace multirate::internal {
namespace {

/// Whether `evaluate(place, numbers)` gives other numbers at one of the times, on a few patches.
template <int dim, typename Evaluate>
bool uses_time(const Discretization<dim> &discrete, const Site &site,
               const std::vector<Operand> &fields, const std::vector<double> &times,
               const Evaluate &evaluate) {
  constexpr std::size_t n_tried = 16;
  constexpr std::size_t most_slots = std::size_t{dim} * slots_per_component(dim);
  const auto patches = discrete.patches(site, fields);
  PatchValues<dim> values(discrete.quadrature(Accuracy::form, fields));
  bool differs = false;
  for (std::size_t i = 0; i < patches->size(); i += 1 + patches->size() / n_tried)
    try {
      values.reinit((*patches)[i]);
      std::array<double, most_slots * most_slots> without{};
      evaluate(values.place(0), without);
      for (const double t : times) {
        auto with = without;
        evaluate(values.place(0, t), with);
        differs = differs ||
                  !std::equal(with.begin(), with.end(), without.begin(), [](double a, double b) {
                    return a == b || (std::isnan(a) && std::isnan(b));
                  });
      }
    } catch (const InputError &) { // a load's form need not have a value where the load is zero
    }
  return discrete.system().ranks.any(differs);
}

} // namespace

template <int dim>
void add_form_checks(const Discretization<dim> &discrete, SpatialSystem &system) {
  system.check_forms = [&discrete](const std::vector<double> &times) {
    const SpatialSystem &own = discrete.system();
    for (const Description::Bilinear &term : own.description.bilinears) {
      const auto evaluate = [&, n = view_of(discrete, term.trial).n_slots()](const Place &at,
                                                                             auto &numbers) {
        term.kernel(at, {numbers.data(), n});
      };
      if (uses_time(discrete, term.site, {term.test, term.trial}, times, evaluate))
        throw std::invalid_argument(
            "A linear term in the equation of the " + own.name(term.test.field) +
            " uses at.time, but it is assembled only once. Write it with add_residual().");
    }
    for (const Description::Load &load : own.description.loads) {
      const auto evaluate = [&](const Place &at, auto &numbers) { load.kernel(at, numbers); };

      if (uses_time(discrete, load.site, {load.test}, times, evaluate))
        throw std::invalid_argument("The form of a load on the " + own.name(load.test.field) +
                                    " uses at.time, which only its coefficient may. Move the time "
                                    "into that, as an Expression.");
    }
  };
}

MULTIRATE_INSTANTIATE_STEP(add_form_checks);

} // namespace multirate::internal
