// The weak form of Biot's equations, with σ(u) = 2μ ε(u) + λ (∇·u) I:
//
//   (σ(u), ∇v) − α (p, ∇·v) + α ⟨p n, v⟩_effective = (f + ρ g, v) + ⟨t, v⟩
//   c (∂t p, q) + α (∂t ∇·u, q) + (K/ν (∇p − ρ_f g), ∇q) = (s, q) + ⟨inflow, q⟩
#include <multirate/physics/darcy_law.h>

#include "physics/biot_stresses.h"
#include "physics/wells.h"

namespace multirate {
namespace {

template <int dim>
Region wet_cells(const Mesh<dim> &mesh, const BiotData &data) {
  const DarcyLaw darcy(data, mesh.dimension(), false);
  return mesh.cells_where(mesh.cells().name(), [&](const Place &at) {
    return (!data.cells || data.cells->contains(at.cell)) && !darcy.is_dry(at);
  });
}

template <int dim>
class BiotForm {
public:
  BiotForm(Problem<dim> &target, const BiotData &given, const BiotFields &fields,
           const std::optional<Swelling> &agent)
      : problem(target), data(given), swelling(agent),
        cells(data.cells.value_or(problem.mesh().cells())),
        solid(problem.subproblem_of(fields.displacement)), u(fields.displacement),
        p(fields.pressure), darcy(data, problem.mesh().dimension(), swelling.has_value()) {
    for (int d = 0; d < dim; ++d)
      gravity[d] = data.gravity[d];
  }

  void add() {
    add_momentum_balance();
    add_forces();
    if (!is_dry)
      add_flow();
    if (swelling)
      add_swelling(*swelling);
    internal::add_stresses(problem, data, {u, seen_pressure}, seen_swelling);
    add_outputs();
    problem.count_from_rest(u);
    if (!data.laws.empty() && !is_dry)
      problem.solve_together(solid, problem.subproblem_of(p));
    if (is_full)
      problem.balance_between_steps(u);
    else if (data.balance_at_step_ends.value_or(data.substep_correction))
      problem.hold_at_step_ends(u);
  }

private:
  /// A part of the elastic stress. The cells of a law have it only at rest.
  template <typename Trial, typename Form>
  void add_elastic(const Trial &trial, const Form &form) {
    if (!elastic.empty())
      problem.add(elastic, test(u), trial, form);
    for (const BiotData::Yielding &law : data.laws)
      problem.add_at_rest(law.cells, test(u), trial, form);
  }

  void add_momentum_balance() {
    add_elastic(u, [mu = mu, lambda = lambda](auto &v, auto &w, auto &at) {
      return 2 * mu(at) * (v.strain * w.strain) + lambda(at) * v.divergence * w.divergence;
    });
    for (const BiotData::Spring &spring : data.springs)
      problem.add_spring(spring.region, u, spring.axis, spring.stiffness, spring.since);
    problem.add(cells, test(u), p, [alpha = alpha](auto &v, auto &r, auto &at) {
      return -alpha(at) * v.divergence * r.value;
    });

    std::optional<Region> effective;
    for (const Coefficient &component : data.effective_traction)
      if (const auto faces = component.support())
        effective = effective ? *effective | *faces : faces;
    if (effective && problem.mesh().overlap(*effective, wet_cells(problem.mesh(), data)))
      problem.add(*effective, test(u), p, [alpha = alpha](auto &v, auto &r, auto &at) {
        return alpha(at) * r.value * (v.value * at.normal());
      });
  }

  void add_forces() {
    problem.add_load(test(u), data.body_force);
    problem.add_load(test(u), data.traction);
    problem.add_load(test(u), data.effective_traction);
    problem.add_load(cells, test(u), data.bulk_density,
                     [g = gravity](auto &v, auto &) { return g * v.value; });
    if (const auto faces = data.normal_traction.support())
      problem.add_load(*faces, test(u), data.normal_traction,
                       [](auto &v, auto &at) { return v.value * at.normal(); });
    for (const BiotData::Plate &plate : data.plates) {
      problem.tie(plate.faces, u[plate.axis]);
      problem.add_load(plate.faces, test(u), plate.force,
                       [axis = plate.axis, area = problem.mesh().measure(plate.faces)](
                           auto &v, auto &) { return v.value[axis] / area; });
    }
  }

  void add_outputs() {
    problem.add_output("strain", uses(u),
                       [](auto &w, auto &) { return internal::ElasticGround::strain(w); });
    if (is_dry)
      return;
    problem.add_output("excess pressure", uses(since_start(p)),
                       [](auto &r, auto &) { return r.value; });
    if (data.gravity == Coordinates{} || data.fluid_density.is_zero())
      return;
    problem.add_output("head", uses(p, swelling ? swelling->field : p),
                       [g = gravity, rho = data.fluid_density](auto &r, auto &t, auto &at) {
                         const double density =
                             rho.depends_on_solution() ? rho(at, t.value) : rho(at);
                         return ((density > 0 ? r.value / density : 0) - g * at.point()) / g.norm();
                       });
  }

  void add_flow() {
    add_mass_balance();
    add_darcy_law();
    add_correction();
    if (data.pressure_stabilization)
      add_stabilization();
    if (problem.coarsening(u) > problem.coarsening(p))
      add_unseen_storage();
    problem.warn_of_thin_layers(p, consolidation_coefficient());
  }

  void add_mass_balance() {
    problem.add(cells, test(p), rate(p), mass(data.storage));
    problem.add(cells, test(p), rate(with_jumps(u)), [alpha = alpha](auto &q, auto &w, auto &at) {
      return alpha(at) * q.value * w.divergence;
    });
    problem.add_load(test(p), data.fluid_source);
    problem.add_load(test(p), data.inflow);
    problem.add_exchange(p, data.leakance, data.outer_pressure);
    for (const BiotData::Well &well : data.wells)
      problem.add_load(well.point, test(p), well.rate, [](auto &q, auto &) { return q.value; });
    const Mesh<dim> &mesh = problem.mesh();
    const internal::WellSite site{
        mesh.dimension(), mesh.dimension() < dim, mesh.is_staged(),
        [&mesh, wet = wet_cells(mesh, data)](const auto &points, int n, const auto &function) {
          return mesh.sample(points, wet, n, function);
        }};
    constexpr std::size_t most_doubts = 5;
    std::vector<std::string> doubts;
    for (const BiotData::Bore &well : data.bores)
      problem.add_conduit(p, internal::conduit_of(well, data, swelling, site, doubts));
    if (doubts.size() > most_doubts)
      doubts[most_doubts - 1] += " The cells suit " + std::to_string(doubts.size() - most_doubts) +
                                 " more wells as badly.";
    std::copy_n(doubts.begin(), std::min(doubts.size(), most_doubts),
                std::back_inserter(problem.description().notes));
    problem.warn_of_flow_at_points(p, "Use a Well with a Radius and a Pressure.");
  }

  void add_darcy_law() {
    const ScalarField s = swelling ? swelling->field : p; // which then goes unused
    problem.add_output("darcy flux", uses(p, u, s),
                       [darcy = darcy](auto &r, auto &w, auto &t, auto &at) {
                         return darcy(r, w.divergence, t, at);
                       });
    if (darcy.permeability_varies()) {
      problem.add_flux_residual(cells, test(p), uses(p, u, continuous_in_time(s)),
                                [darcy = darcy](auto &r, auto &w, auto &t, auto &at) {
                                  return std::pair(0.0, -darcy(r, w.divergence, t, at));
                                });
    } else if (!darcy.is_linear()) {
      problem.add_flux_residual(cells, test(p), uses(p, continuous_in_time(s)),
                                [darcy = darcy](auto &r, auto &t, auto &at) {
                                  return std::pair(0.0, -darcy(r, {}, t, at));
                                });
    } else {
      problem.add(cells, test(p), p, [darcy = darcy](auto &q, auto &r, auto &at) {
        return q.gradient * darcy.conducted(r.gradient, at);
      });
      if (darcy.weight_varies())
        problem.add_load(cells, test(p), 1, [darcy = darcy](auto &q, auto &at) {
          return q.gradient * darcy.conducted(darcy.weight(ScalarShape<dim>(), at), at);
        });
      else if (data.gravity != Coordinates{})
        problem.add_load(cells, test(p), data.fluid_density,
                         [darcy = darcy, g = gravity](auto &q, auto &at) {
                           return q.gradient * darcy.conducted(g, at);
                         });
    }
  }

  /// The sub-step correction has a counterpart here. γ is α times the volume change per s, which is
  /// exact for any s in a confined layer and in unbounded ground.
  void add_swelling(const Swelling &agent) {
    const auto s = continuous_in_time(agent.field);
    const auto push = [stress = agent.stress](auto &v, auto &at) {
      return -stress(at) * v.divergence;
    };
    add_elastic(since_start(s, agent.refers_to_start),
                [push](auto &v, auto &t, auto &at) { return push(v, at) * t.value; });
    if (!agent.refers_to_start && !data.laws.empty() &&
        (agent.varying_reference || agent.reference != 0))
      throw InputError(data.laws[0].origin,
                       "ground that yields has no temperature without stress: it "
                       "feels the change since the start. Remove Model/Reference temperature, and "
                       "set the initial one.");
    if (!agent.refers_to_start)
      problem.add_load(cells, test(u), agent.varying_reference.value_or(agent.reference), push);
    if (is_dry)
      return;
    problem.add(cells, test(p), rate(s), mass(agent.expelled, -1));
    if (!data.substep_correction)
      return;
    const auto gamma = [stress = agent.stress, alpha = alpha, lambda = lambda,
                        mu = mu](const Place &at) {
      return alpha(at) * stress(at) / (lambda(at) + 2 * mu(at));
    };
    if (is_full) {
      problem.add_to_preconditioner(cells, test(p), rate(s), mass(gamma));
      return;
    }
    const ScalarField seen = problem.projection(s, solid);
    seen_swelling = agent;
    seen_swelling->field = seen;
    problem.add(cells, test(p), rate(s), mass(gamma));
    problem.add(cells, test(p), rate(seen), mass(gamma, -1));
  }

  /// α² / (λ + 2μ) is the volume change per pressure in a confined layer, in unbounded ground, and
  /// so for nearly every fine mode of the pressure.
  auto confined_storage() const {
    return [alpha = alpha, lambda = lambda, mu = mu](const Place &at) {
      return alpha(at) * alpha(at) / (lambda(at) + 2 * mu(at));
    };
  }

  /// β = α² / (λ + 2μ/d) is the volume change per pressure at a fixed mean stress. The sub-step
  /// correction β ∂t (p − projection of p) stands in for the change that a coarser displacement
  /// cannot show. Without it, the block solver needs a stand-in of its own.
  void add_correction() {
    if (!data.substep_correction || is_full) {
      problem.add_to_preconditioner(cells, test(p), rate(p), mass(confined_storage()));
      return;
    }
    const auto beta = [alpha = alpha, lambda = lambda, mu = mu](const Place &at) {
      return alpha(at) * alpha(at) / (lambda(at) + 2 * mu(at) / dim);
    };
    problem.add(cells, test(p), rate(p), mass(beta));
    seen_pressure = problem.projection(p, solid);
    problem.add(cells, test(p), rate(seen_pressure), mass(beta, -1));
  }

  /// (c + α² / (λ + 2μ)) (M_lumped − M) ∂t p
  void add_stabilization() {
    const auto storage = [c = data.storage, confined = confined_storage()](const Place &at) {
      return c(at) + confined(at);
    };
    problem.add_lumped(cells, test(p), rate(p), mass(storage));
    problem.add(cells, test(p), rate(p), mass(storage, -1));
  }

  /// A displacement on coarser cells cannot answer to the pressure's fine modes, which would so
  /// have no storage and oscillate. A fine mode's true volume change is that of a confined layer,
  /// and α² / (λ + 2μ) ∂t (p − its projection on the coarse cells) supplies it.
  void add_unseen_storage() {
    const auto confined = confined_storage();
    const auto coarse =
        problem.scalar_field("coarse pressure", problem.subproblem_of(p), data.degree);
    problem.make_auxiliary(coarse);
    problem.use_mesh_of(coarse, solid);
    problem.add(cells, test(coarse), coarse, mass(confined));
    problem.add(cells, test(coarse), since_start(p), mass(confined, -1));
    problem.add(cells, test(p), rate(p), mass(confined));
    problem.add(cells, test(p), rate(coarse), mass(confined, -1));
  }

  /// c_v = K/ν / (c + α² / (λ + 2μ)), or -1 where that is not known or does not matter.
  Coefficient consolidation_coefficient() const {
    return Coefficient([data = data, darcy = darcy,
                        s = swelling ? swelling->varying_reference.value_or(swelling->reference)
                                     : 0](const Place &at) {
      const double a = data.biot_coefficient(at);
      const double storage =
          data.storage(at) + a * a / (data.lame_lambda(at) + 2 * data.shear_modulus(at));
      if (storage == 0 || darcy.permeability_varies())
        return -1.0;
      const dealii::Tensor<1, 3> n({at.outward[0], at.outward[1], at.outward[2]});
      return n * darcy.conducted(n, at, 0.0, 0.0, s(at.x)) / storage;
    });
  }

  template <typename Density>
  static auto mass(const Density &density, double sign = 1) {
    return [=](auto &q, auto &r, auto &at) { return sign * density(at) * q.value * r.value; };
  }

  // Named as in the formulas.
  Problem<dim> &problem;
  const BiotData &data;
  const std::optional<Swelling> &swelling;
  const Coefficient &lambda = data.lame_lambda, &mu = data.shear_modulus,
                    &alpha = data.biot_coefficient;
  const Region cells;
  const Subproblem solid;
  const VectorField u;
  const ScalarField p;
  const DarcyLaw darcy;
  dealii::Tensor<1, dim> gravity;
  const Region elastic =
      data.laws.empty()
          ? cells
          : problem.mesh().cells_where("the elastic cells", [&](const Place &at) {
              return cells.contains(at.cell) &&
                     std::none_of(data.laws.begin(), data.laws.end(),
                                  [&](const auto &law) { return law.cells.contains(at.cell); });
            });
  const bool is_dry = wet_cells(problem.mesh(), data).empty();
  const bool is_full = data.balance_between_steps && data.substep_correction &&
                       data.balance_at_step_ends.value_or(true);

  // As the displacement's equation sees them, so that the stresses are in balance.
  ScalarField seen_pressure = p;
  std::optional<Swelling> seen_swelling = swelling;
};

} // namespace

template <int dim>
BiotFields add_biot_fields(Problem<dim> &problem, const BiotData &data) {
  const Mesh<dim> &mesh = problem.mesh();
  const Region cells = data.cells.value_or(mesh.cells());
  const Region wet = wet_cells(mesh, data);
  const Subproblem solid = problem.subproblem("displacement", cells);
  const Subproblem flow = problem.subproblem("pressure", wet.empty() ? cells : wet);
  const BiotFields fields{problem.vector_field("displacement", solid, data.degree + 1),
                          problem.scalar_field("pressure", flow, data.degree)};
  if (wet.empty()) { // elasticity alone
    problem.make_auxiliary(fields.pressure);
    problem.prescribe(cells, fields.pressure, 0);
  }
  return fields;
}

template <int dim>
void add_biot_equations(Problem<dim> &problem, const BiotData &data, const BiotFields &fields,
                        const std::optional<Swelling> &swelling) {
  BiotForm<dim>(problem, data, fields, swelling).add();
}

template <int dim>
BiotFields add_biot(Problem<dim> &problem, const BiotData &data) {
  const BiotFields fields = add_biot_fields(problem, data);
  add_biot_equations(problem, data, fields, {});
  return fields;
}

#define INSTANTIATE(dim)                                                                           \
  template BiotFields add_biot_fields(Problem<dim> &, const BiotData &);                           \
  template void add_biot_equations(Problem<dim> &, const BiotData &, const BiotFields &,           \
                                   const std::optional<Swelling> &);                               \
  template BiotFields add_biot(Problem<dim> &, const BiotData &)
INSTANTIATE(1);
INSTANTIATE(2);
INSTANTIATE(3);
#undef INSTANTIATE

} // namespace multirate
