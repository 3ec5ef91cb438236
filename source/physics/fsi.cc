// The weak form of fluid-structure interaction, on the undeformed mesh: the arbitrary
// Lagrangian-Eulerian form.
#include "physics/fsi_parts.h"

namespace multirate {
namespace internal {
namespace {

using dealii::Tensor;

template <int dim, typename Number>
Tensor<2, dim, Number> plus_identity(Tensor<2, dim, Number> a, const Number &factor = 1) {
  for (int i = 0; i < dim; ++i)
    a[i][i] += factor;
  return a;
}

/// What a displacement u does to lengths, areas and volumes.
template <int dim, typename Number>
struct Motion {
  explicit Motion(const VectorShape<dim, Number> &u) : f(plus_identity(u.gradient)) {
    for (int i = 0; i < dim; ++i)
      if constexpr (dim == 2)
        area[i] = cross_product_2d(f[1 - i]) * (i == 0 ? 1.0 : -1.0);
      else
        area[i] = cross_product_3d(f[(i + 1) % 3], f[(i + 2) % 3]);
    volume = f[0] * area[0];
  }

  /// The gradient in the moved body.
  Tensor<2, dim, Number> gradient(const VectorShape<dim, Number> &v) const {
    return v.gradient * transpose(area) * (1 / volume);
  }

  Tensor<2, dim, Number> f;    ///< F = I + ∇u
  Tensor<2, dim, Number> area; ///< J F⁻ᵀ
  Number volume;               ///< J
};

/// The place at which a point of the mesh is now.
template <int dim, typename Number>
At<dim> moved(At<dim> at, const VectorShape<dim, Number> &u) {
  for (int d = 0; d < dim; ++d)
    at.x[d] += value_of(u.value[d]);
  return at;
}

template <int dim, typename Number>
Tensor<2, dim, Number> fluid_stress(double viscosity, const Tensor<2, dim, Number> &gradient,
                                    const Number &pressure) {
  return plus_identity<dim, Number>(viscosity * (gradient + transpose(gradient)), -pressure);
}

/// The first Piola-Kirchhoff stress.
template <int dim, typename Number>
Tensor<2, dim, Number> solid_stress(double lambda, double mu, const VectorShape<dim, Number> &u) {
  const auto strain =
      0.5 * (u.gradient + transpose(u.gradient) + transpose(u.gradient) * u.gradient);
  return plus_identity(u.gradient) *
         plus_identity<dim, Number>(2 * mu * strain, lambda * trace(strain));
}

/// The loads act on the undeformed mesh, where they are integrated accurately. A residual adds what
/// the `motion` changes of that.
template <int dim>
void add_forces(Problem<dim> &problem, const Region &cells, const VectorField &field,
                const VectorField &motion, const FsiData &data) {
  problem.add_load(test(field), data.body_force);
  problem.add_load(test(field), data.traction);
  const Coefficient &pull = data.normal_traction;
  if (pull.is_zero())
    return;
  const Region faces =
      pull.support().value_or(problem.mesh().faces_where("boundary", cells, everywhere));
  problem.add_load(faces, test(field), pull,
                   [](auto &phi, auto &at) { return phi.value * at.normal(); });
  const Region own = problem.mesh().faces_where(
      faces.name(), faces, [&](const Place &at) { return lies_on(cells, at); });
  if (!own.empty())
    problem.add_residual(own, test(field), uses(motion), [pull](auto &phi, auto &u, auto &at) {
      return -pull(at) * (phi.value * (Motion(u).area * at.normal() - at.normal()));
    });
}

/// The mesh is an elastic body whose small cells are stiff, so that the large ones take the strain.
/// A face lets it slide along the axes that lie in it.
template <int dim>
void add_mesh_motion(Problem<dim> &problem, const Region &fluid, const VectorField &m,
                     const FsiData &data) {
  problem.add(fluid, test(m), m, [](auto &phi, auto &u, auto &at) {
    return (2 * (phi.strain * u.strain) + phi.divergence * u.divergence) / pow(at.diameter, dim);
  });
  constexpr double file_digits = 1e-6; // of a normal from a mesh file
  for (int axis = 0; axis < problem.mesh().dimension(); ++axis) {
    const Region held = problem.mesh().faces_where("boundary", fluid, [&](const Place &at) {
      return !lies_on(data.mesh_sliding, at) || std::abs(at.outward[axis]) > file_digits;
    });
    if (!held.empty())
      problem.prescribe(held, m[axis], 0);
  }
}

} // namespace

template <int dim>
void add_flow(Problem<dim> &problem, const Region &fluid, const std::optional<Region> &solid,
              const FsiData &data, FsiFields &fields) {
  const Mesh<dim> &mesh = problem.mesh();
  const Subproblem flow = problem.subproblem("fluid", fluid);
  const auto v = fields.velocity = problem.vector_field("velocity", flow, data.degree + 1);
  const auto p = fields.pressure = problem.scalar_field("pressure", flow, data.degree);
  const auto m = fields.mesh_displacement =
      problem.vector_field("mesh displacement", flow, data.degree + 1);
  problem.make_auxiliary(m);
  const Coefficient &rho = data.density;
  const Coefficient &mu = data.viscosity;

  // The time derivative stands outside J, so a uniform flow stays uniform on any moving mesh.
  problem.add_flux_residual(
      fluid, test(v), uses(v, rate(v), p, m, rate(m)),
      [=](auto &u, auto &u_t, auto &q, auto &x, auto &x_t, auto &at) {
        const Motion motion(x);
        const auto gradient = motion.gradient(u);
        return std::pair(rho(at) * motion.volume * (u_t.value + gradient * (u.value - x_t.value)),
                         fluid_stress(mu(at), gradient, q.value) * motion.area);
      });
  problem.add_flux_residual(fluid, test(p), uses(v, m), [](auto &u, auto &x, auto &) {
    return std::pair(scalar_product(u.gradient, Motion(x).area), Tensor<1, dim>());
  });
  if (data.outflow && !data.outflow->empty())
    problem.add_residual(
        *data.outflow, test(v), uses(v, m), [=](auto &phi, auto &u, auto &x, auto &at) {
          const Motion motion(x);
          return -mu(at) * ((motion.area * at.normal()) * (motion.gradient(u) * phi.value));
        });

  add_forces(problem, fluid, v, m, data);
  if (const VectorCoefficient &f = data.body_force;
      solid && std::any_of(f.begin(), f.end(), [&](auto &each) {
        return !each.is_zero() && mesh.overlap(each.support().value_or(fluid), fluid);
      }))
    problem.add_flux_residual(fluid, test(v), uses(m), [f](auto &x, auto &at) {
      return std::pair(f(at) - Motion(x).volume * f(moved(at, x)), Tensor<2, dim>());
    });

  if (solid)
    add_mesh_motion(problem, fluid, m, data);
  else
    problem.prescribe(fluid, m, 0);
  problem.move_cells_with(m);
  problem.require_positive(
      fluid, uses(m), [](auto &x, auto &) { return Motion(x).volume; },
      "a cell of the fluid would turn over",
      "The solid moves too far for this mesh. Leave it more room, or make the cells beside it the "
      "smallest.");
  problem.add_output("fluid stress", uses(v, p, m), [=](auto &u, auto &q, auto &x, auto &at) {
    return symmetrize(fluid_stress(mu(at), Motion(x).gradient(u), q.value));
  });

  // The force on the body is the reaction at its nodes, less the share of the walls beside them.
  std::optional<Region> body = data.obstacle;
  if (solid) {
    const Region wet = mesh.faces_where("interface", interface(fluid, *solid), everywhere);
    body = body ? *body | wet : wet;
  }
  if (!body || body->empty())
    return;
  const Region walls = mesh.faces_where("walls", fluid, [&](const Place &at) {
    return !lies_on(data.obstacle, at) && !lies_on(data.outflow, at);
  });
  if (!walls.empty())
    problem.add_to_reactions(
        *body, walls, test(v), uses(v, p, m), [=](auto &phi, auto &u, auto &q, auto &x, auto &at) {
          const Motion motion(x);
          return -(phi.value * (fluid_stress(mu(at), motion.gradient(u), q.value) *
                                (motion.area * at.normal())));
        });
  const int first = mesh.dimension() < dim ? 1 : 0; // around an axis, the radial forces cancel
  for (int axis = first; axis < mesh.dimension(); ++axis)
    problem.add_goal({std::array{"drag", "lift", "side force"}[axis],
                      Goal::Type::reaction,
                      {v[axis]},
                      body,
                      -1,
                      true});
}

template <int dim>
void add_solid(Problem<dim> &problem, const Region &solid, const FsiData &data, FsiFields &fields) {
  const Subproblem body = problem.subproblem("solid", solid);
  const auto d = fields.displacement = problem.vector_field("displacement", body, data.degree + 1);
  const auto w = fields.solid_velocity =
      problem.vector_field("solid velocity", body, data.degree + 1);
  problem.make_auxiliary(w);
  const auto mass = [rho = data.density](double sign) {
    return [=](auto &phi, auto &u, auto &at) { return sign * rho(at) * (phi.value * u.value); };
  };
  const auto stress = [lambda = data.lame_lambda, mu = data.shear_modulus](auto &u, auto &at) {
    return solid_stress(lambda(at), mu(at), u);
  };

  // The displacement tests the momentum, so a support takes the place of that and not of ∂t d = w.
  problem.add(solid, test(d), rate(w), mass(1));
  problem.add_flux_residual(solid, test(d), uses(d), [=](auto &u, auto &at) {
    return std::pair(Tensor<1, dim>(), stress(u, at));
  });
  problem.add(solid, test(w), w, mass(1));
  problem.add(solid, test(w), rate(d), mass(-1));
  add_forces(problem, solid, d, d, data);

  problem.draw_moved_by(d);
  problem.require_positive(
      solid, uses(d), [](auto &u, auto &) { return Motion(u).volume; },
      "a cell of the solid would turn over",
      "This material gives way when it is pressed to 58 % of its length. Check the loads and the "
      "units.");
  problem.add_output("solid stress", uses(d), [=](auto &u, auto &at) {
    const Motion motion(u);
    return symmetrize(stress(u, at) * transpose(motion.f) / motion.volume);
  });
}

} // namespace internal

template <int dim>
FsiFields add_fsi(Problem<dim> &problem, const Region &fluid, const Region &solid,
                  const FsiData &data) {
  using namespace internal;

  FsiFields fields{};
  add_flow(problem, fluid, solid, data, fields);
  add_solid(problem, solid, data, fields);

  // The fluid resists most where the solid squeezes it out along a gap, so that gives the bounds.
  const Mesh<dim> &mesh = problem.mesh();
  const Site wet = interface(fluid, solid);
  const double volume = mesh.measure(fluid);
  const double surface = mesh.measure(wet) + mesh.measure(mesh.faces_where("", fluid, everywhere));
  const double gap = 2 * volume / surface;
  const double length = std::max(mesh.extent(fluid), std::pow(surface / 2, 1.0 / (dim - 1)));
  const double depth = length * std::max(1.0, length * mesh.measure(wet) / volume);
  const Coefficient inertia([=, rho = data.density](const Place &at) { return rho(at) * depth; });
  const Coefficient friction([=, mu = data.viscosity](const Place &at) {
    return mu(at) * (12 * depth / (gap * gap) + 20 / at.diameter);
  });
  problem.join(wet, fields.velocity, fields.solid_velocity, test(fields.displacement), inertia,
               friction);
  problem.attach(wet, fields.mesh_displacement, continuous_in_time(fields.displacement));
  return fields;
}

template FsiFields add_fsi(Problem<2> &, const Region &, const Region &, const FsiData &);
template FsiFields add_fsi(Problem<3> &, const Region &, const Region &, const FsiData &);
template void internal::add_flow(Problem<2> &, const Region &, const std::optional<Region> &,
                                 const FsiData &, FsiFields &);
template void internal::add_flow(Problem<3> &, const Region &, const std::optional<Region> &,
                                 const FsiData &, FsiFields &);
template void internal::add_solid(Problem<2> &, const Region &, const FsiData &, FsiFields &);
template void internal::add_solid(Problem<3> &, const Region &, const FsiData &, FsiFields &);

} // namespace multirate
