// The layout of unknowns and the matrices, against counts and integrals of polynomials.
#include "support/mesh_writer.h"
#include "support/program.h"
#include "support/toy_problems.h"

using namespace multirate::internal;
using namespace support;

namespace {

/// A vector field of degree 2 on the unit square, with 3 × 3 distorted and shuffled cells.
struct Square {
  explicit Square(bool simplices)
      : problem(
            Mesh<2>::read(new_file("a.msh", gmsh_2(unit_box(2, 3, simplices, 5, 0.2), false)))) {}

  Problem<2> problem;
  VectorField u = problem.vector_field("u", problem.subproblem("u"), 2);
};

/// The unknowns of a function.
Vector nodal(const DofLayout &layout, const std::function<Coordinates(double, double)> &function) {
  Vector x(layout.n_owned());
  for (int dof = 0; dof < layout.n_owned(); ++dof)
    x[dof] = function(layout.positions[dof / 2][0], layout.positions[dof / 2][1])[dof % 2];
  return x;
}

/// The form for v = (x², x y) and w = (y, x + y²).
template <typename Form>
double assembled(bool simplices, const std::string &faces, const Form &form) {
  Square square(simplices);
  auto &[problem, u] = square;
  problem.add(faces.empty() ? problem.mesh().cells() : problem.mesh().faces(faces), test(u), u,
              form);
  const Discretization<2> discrete(problem.mesh(), problem.description());
  const DofLayout &layout = *discrete.system().fields[0].layout;
  const Vector v = nodal(layout, [](double x, double y) { return Coordinates{x * x, x * y}; });
  const Vector w = nodal(layout, [](double x, double y) { return Coordinates{y, x + y * y}; });
  return dot(v, discrete.system().terms.at(0).matrix->entries().times(w.data()));
}

} // namespace

TEST(Assembly, IsExactForPolynomials) {
  for (const bool simplices : {false, true}) {
    EXPECT_NEAR(assembled(simplices, "", mass()), 1.0 / 6 + 1.0 / 6 + 1.0 / 8, 1e-13);
    EXPECT_NEAR(
        assembled(simplices, "",
                  [](auto &v, auto &w, auto &) { return scalar_product(v.gradient, w.gradient); }),
        1, 1e-13);
    EXPECT_NEAR(assembled(simplices, "",
                          [](auto &v, auto &w, auto &) { return v.divergence * w.value[0]; }),
                0.75, 1e-13);
    EXPECT_NEAR(
        assembled(simplices, "xmax",
                  [](auto &v, auto &w, auto &at) { return (v.value * at.normal()) * w.value[1]; }),
        4.0 / 3, 1e-13);
  }
}

TEST(DofLayout, HasEachNodeOnce) {
  for (const bool simplices : {false, true}) {
    const Square square(simplices);
    const Discretization<2> discrete(square.problem.mesh(), square.problem.description());
    const DofLayout &layout = *discrete.system().fields[0].layout;
    EXPECT_EQ(layout.n_global(), 2 * 7 * 7);
    EXPECT_EQ(std::set(layout.positions.begin(), layout.positions.end()).size(), 7U * 7U);
    EXPECT_EQ(layout.n_bodies, 1);
  }
}

TEST(DofLayout, RigidModesHaveNoStrain) {
  Square square(true);
  auto &[problem, u] = square;
  problem.add(problem.mesh().cells(), test(u), u,
              [](auto &v, auto &w, auto &) { return v.strain * w.strain; });
  const Discretization<2> discrete(problem.mesh(), problem.description());
  const auto modes = discrete.system().fields[0].layout->rigid_modes();
  ASSERT_EQ(modes.size(), 3U);
  for (const Vector &mode : modes) {
    EXPECT_GT(largest(mode), 0.4);
    EXPECT_LT(largest(discrete.system().terms.at(0).matrix->entries().times(mode.data())), 1e-12);
  }
}

TEST(DofLayout, APlateHasOneUnknownThatCarriesAllItsForces) {
  DofLayout layout(Communicator::world(), 1, {0, 1, 2, 3}, 4);
  layout.tie_together({false, true, true, false});
  layout.tie_together({false, false, true, true}); // it touches the first
  const Vector unknowns{5, 7, 0, 0};
  EXPECT_EQ(layout.spread(unknowns.data()), (Vector{5, 7, 7, 7}));
  Vector forces(4);
  layout.collect({1, 2, 4, 8}, forces.data());
  EXPECT_EQ(forces, (Vector{1, 14, 0, 0}));
}

TEST(Records, AStaticBodyOfTetrahedraTakesFourPointsThatAreExactForItsStiffness) {
  for (const bool has_mass : {false, true}) {
    Problem<3> problem(
        Mesh<3>::read(new_file("a.msh", gmsh_2(unit_box(3, 2, true, 5, 0.2), false))));
    const Subproblem solid = problem.subproblem("solid");
    const auto u = problem.vector_field("displacement", solid, 2);
    problem.history("memory", solid, 0.0);
    problem.add(problem.mesh().cells(), test(u), u,
                [](auto &v, auto &w, auto &) { return v.strain * w.strain; });
    if (has_mass)
      problem.add(problem.mesh().cells(), test(u), rate(u), mass());
    const Discretization<3> discrete(problem.mesh(), problem.description());
    const SpatialSystem &system = discrete.system();
    EXPECT_EQ(system.n_records, system.record_cells.size() * (has_mass ? 14 : 4));

    // u = (x², y z, 0) has ε : ε = 4 x² + z² + y² / 2.
    const DofLayout &layout = *system.fields[0].layout;
    Vector x(layout.n_owned());
    for (int dof = 0; dof < layout.n_owned(); ++dof) {
      const Coordinates &at = layout.positions[dof / 3];
      x[dof] = Coordinates{at[0] * at[0], at[1] * at[2], 0}[dof % 3];
    }
    EXPECT_NEAR(dot(x, system.terms.at(0).matrix->entries().times(x.data())), 5.5 / 3, 1e-13);
  }
}
