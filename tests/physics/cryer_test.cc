// Cryer's sphere, on an eighth of a ball that deal.II makes.
#include <multirate/multirate.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <gtest/gtest.h>

using namespace multirate;

TEST(Biot, Cryer) {
  dealii::Triangulation<3> octant;
  dealii::GridGenerator::quarter_hyper_ball(octant);
  octant.refine_global(3);
  Mesh<3> mesh(octant);
  const Region surface = mesh.add_faces("surface", [](auto &x) {
    return std::min({x[0], x[1], x[2]}) > 1e-9;
  });

  BiotData data;
  data.lame_lambda = 2;
  data.shear_modulus = 3;
  data.biot_coefficient = 0.6;
  data.storage = 1.0 / 16;
  data.permeability = 1.5;
  data.normal_traction.set(surface, -1);
  Problem<3> problem(mesh);
  const auto [u, p] = add_biot(problem, data);
  problem.prescribe(surface, p, 0);
  for (int d = 0; d < 3; ++d)
    problem.prescribe(
        mesh.add_faces(std::string(1, "xyz"[d]), [d](auto &x) { return x[d] < 1e-9; }), u[d], 0);

  // The values of Cryer's series at the centre. The pressure rises before it falls.
  const std::map<double, double> exact{
      {0.0028666667, 1.159016467}, {0.01, 0.706955461}, {0.02, 0.240521278}};
  TemporalMesh time({0, 0.0005, 0.0028666667, 0.01, 0.02});
  time.set_clock("displacement", {dG(1)}).set_clock("pressure", {dG(1), 3});
  int n_compared = 0;
  Simulation<3>(problem, time).run([&, p = p](const SlabSolution<3> &slab) {
    if (exact.count(slab.end()) > 0) {
      EXPECT_NEAR(slab.value(p, {0, 0, 0}, slab.end()), exact.at(slab.end()), 0.01);
      ++n_compared;
    }
  });
  EXPECT_EQ(n_compared, 3);
}
