// Random combinations of features give one answer in any units, at any origin and angle, by any
// solver and on any number of ranks.
#include "support/mesh_writer.h"
#include "support/program.h"

#include <cmath>
#include <random>

using namespace support;

namespace {

/// How one site is written down.
struct Frame {
  double metre = 1, pascal = 1, second = 1, origin = 0, angle = 0;

  std::array<double, 3> turned(double x, double y, double scale) const {
    return {scale * (x * std::cos(angle) - y * std::sin(angle)),
            scale * (x * std::sin(angle) + y * std::cos(angle)), 0};
  }
  std::array<double, 3> place(double x, double y) const {
    return turned(x + origin, y - origin, metre);
  }
};

std::string digits(double x) {
  std::ostringstream text;
  text.precision(17);
  text << x;
  return text.str();
}

std::string listed(const std::array<double, 3> &x) { return digits(x[0]) + "," + digits(x[1]); }

/// The settings of the site with this seed.
Words site(unsigned seed, const Frame &frame) {
  std::mt19937 random(seed);
  const auto maybe = [&](const Words &words) { return random() % 2 == 0 ? words : Words(); };
  TestMesh mesh = unit_box(2, 6, seed % 2 == 0, seed, 0.2);
  for (auto &x : mesh.nodes)
    x = frame.place(x[0], x[1]);
  Words all{"Constants=m=" + digits(frame.metre) + ",Pa=" + digits(frame.pascal) +
                ",s=" + digits(frame.second),
            "Mesh/File=" + new_file("site.msh", gmsh_2(mesh, false)).string(),
            "Time/End=s",
            "Time/Slabs=2",
            "Time/pressure/Steps per slab=" + std::to_string(1 + random() % 8),
            "Material all/Young modulus=10*Pa",
            "Material all/Poisson ratio=0.3",
            "Material all/Permeability=0.05*m^2",
            "Material all/Viscosity=Pa*s",
            "Boundary xmin, ymin/Normal displacement=0",
            "Boundary ymax/Normal traction=-Pa*sin(3*t/s)",
            "Boundary xmax/Pressure=0",
            "Probe a/Point=" + listed(frame.place(0.6, 0.7)),
            "Output/Snapshots=0"};
  all = all + maybe(dg(1));
  all = all + maybe({"Material left/Young modulus=1e4*Pa", "Material left/Biot modulus=30*Pa"});
  all = all +
        maybe({"Boundary ymax/Leakance=0.3*m/Pa/s*(1+t/s)", "Boundary ymax/Outer pressure=0.2*Pa"});
  all = all + maybe({"Well w/Point=" + listed(frame.place(0.3, 0.4)),
                     "Well w/Rate=-0.1*m^2/s*if(t>0.3*s,1,0)"});
  all = all + maybe({"Model/Gravity=" + listed(frame.turned(0, -1, frame.metre)),
                     "Material all/Bulk density=2*Pa/m^2", "Material all/Fluid density=Pa/m^2",
                     "Initial values/From=rest"});
  all = all + maybe({"Material left/Permeability=0.05*m^2*exp(pressure/Pa/3)"});
  all = all + maybe({"Model/Sub-step correction=true"});
  return all +
         maybe({"Physics=thermo-biot", "Material all/Porosity=0.3",
                "Material all/Solid expansion=0.01", "Material all/Fluid expansion=0.02",
                "Material all/Heat capacity=Pa", "Material all/Fluid heat capacity=Pa",
                "Material all/Thermal conductivity=0.3*Pa*m^2/s", "Initial values/Temperature=300",
                "Boundary ymax/Temperature=300+5*t/s", "Time/temperature/Steps per slab=2"});
}

} // namespace

TEST(Invariance, OfRandomSites) {
  const fs::path file = new_file("site.prm", "set Physics = biot\n");
  for (unsigned seed = 0; seed < 12; ++seed) {
    std::mt19937 random(100 + seed);
    const auto between = [&](double low, double high) {
      return std::uniform_real_distribution(low, high)(random);
    };
    const Frame frame{std::pow(10, between(-3, 3)), std::pow(10, between(-6, 9)),
                      std::pow(10, between(-6, 9)), between(-1e3, 1e3), between(0, 6)};
    const Words settings =
        site(seed, frame) +
        Words{std::string("Solver/Type=") + std::array{"direct", "block", "amg"}[seed % 3]};
    SCOPED_TRACE(testing::PrintToString(settings));
    const fs::path folder = new_folder();
    const Finished finished = execute(
        program(Words{"run", file, "--output", folder} + set(settings), seed % 4 == 0 ? 2 : 1));
    ASSERT_EQ(finished.status, 0) << finished.err;

    const Output plain = run(file, site(seed, {}));
    const Output moved(folder);
    const auto length = [](const Output &output) {
      return std::hypot(output.probes.at("a.displacement_x").back(),
                        output.probes.at("a.displacement_y").back());
    };
    EXPECT_NEAR(moved.probes.at("a.pressure").back() / frame.pascal,
                plain.probes.at("a.pressure").back(), 1e-6);
    EXPECT_NEAR(length(moved) / frame.metre, length(plain), 1e-7);
    EXPECT_EQ(moved.warnings.size(), plain.warnings.size());
  }
}
