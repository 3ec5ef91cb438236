// The keys of the laws of the ground.
#pragma once

#include "physics/elastic_keys.h"

#include <multirate/physics/biot.h>

namespace multirate::internal {

class LawKeys : public ElasticKeys {
protected:
  /// Picks cells by a condition.
  using Select = std::function<Region(const std::function<bool(const Place &)> &)>;

  /// Sets the laws, the elastic constants and the stress at rest. `data` has its loads already.
  template <int dim>
  void read_laws(const Mesh<dim> &mesh, const Input &input, BiotData &data) const {
    const Select select = [&](const auto &condition) {
      return mesh.cells_where("the cells of a law", condition);
    };
    read_laws(
        input, select, [&](const Region &clay) { return typical_stress(mesh, clay, input, data); },
        data);
  }

private:
  enum Kind { elastic, mohr_coulomb_law, cam_clay_law, umat_law };

  void read_stress_at_rest(const Input &input, BiotData &data) const;
  void check_unused(const Input &input, const Select &select, const Coefficient &kind) const;
  void read_laws(const Input &input, const Select &select,
                 const std::function<double(const Region &)> &typical_stress, BiotData &data) const;

  /// Of clay at rest, roughly: the given one, its weight over half its thickness, or a traction.
  /// That gives it a stiffness until its stress is known.
  template <int dim>
  static double typical_stress(const Mesh<dim> &mesh, const Region &clay, const Input &input,
                               const BiotData &data) {
    const Coordinates &g = data.gravity;
    const auto height = [&](const Place &at) {
      return g[0] * at.x[0] + g[1] * at.x[1] + g[2] * at.x[2];
    };
    const double fall = mesh.largest(clay, height) +
                        mesh.largest(clay, [&](const Place &at) { return -height(at); });
    const double inside = mesh.largest(clay, [&](const Place &at) {
      double most = fall * data.bulk_density(at) / 4;
      for (int k = 0; k < 3 && data.stress_at_rest; ++k)
        most = std::max(most, -(*data.stress_at_rest)[k](at));
      return most;
    });
    if (inside > 0)
      return inside;
    return mesh.largest(
        mesh.faces_where("", mesh.cells(), [](const Place &) { return true; }), [&](Place at) {
          at.time = input.start_time();
          double tension = data.normal_traction(at);
          for (int d = 0; d < 3; ++d)
            tension += (data.traction[d](at) + data.effective_traction[d](at)) * at.outward[d];
          return std::max(-tension, 0.0);
        });
  }

  void add_cam_clay(const Input &input, const Region &cells, double stress,
                    const std::string &origin, BiotData &data) const;
  void add_umats(const Input &input, const Select &select, const Region &cells,
                 const std::string &origin, BiotData &data) const;
  Key at_rest(const std::string &axes) {
    return declare({"Initial values", "Effective stress " + axes,
                    "At rest, in place of K0. Compression is negative.", ""});
  }

  Key law_ = material("Law", "elastic unless set, or mohr-coulomb, cam-clay or umat.");
  Key cohesion_ = material("Cohesion", "For mohr-coulomb.", "", non_negative);
  Key friction_ = material("Friction angle", "For mohr-coulomb, in degrees.", "", {0, 89});
  Key dilation_ =
      material("Dilation angle", "For mohr-coulomb, in degrees. It is 0 unless set.", "", {0, 89});
  Key tension_ =
      material("Tensile strength",
               "For mohr-coulomb: a cut-off, which there is none of unless set.", "", non_negative);
  Key compression_ =
      material("Modified compression index",
               "For cam-clay: the volume strain per logarithm of the pressure.", "", positive);
  Key swelling_ = material("Modified swelling index",
                           "The same below the preconsolidation pressure.", "", positive);
  Key critical_ = material("Critical state ratio", "For cam-clay: M.", "", {0, 3, true});
  Key preconsolidation_ =
      material("Preconsolidation pressure", "For cam-clay: the isotropic one.", "", positive);
  Key overconsolidation_ = material(
      "Overconsolidation ratio",
      "In its place: the greatest past vertical stress over the present one. It is 1 unless set.",
      "", {1});
  Key preoverburden_ = material("Preoverburden pressure",
                                "Adds to that past stress. It is 0 unless set.", "", non_negative);
  Key properties_ = material("Properties", "For umat: its numbers, with commas.");
  Key states_ = material("State variables", "For umat: how many it has. None unless set.");
  std::array<Key, 6> rest_{at_rest("xx"), at_rest("yy"), at_rest("zz"),
                           at_rest("xy"), at_rest("xz"), at_rest("yz")};
  Key safety_ = model("Safety factor", "After the last slab, finds the number by which the "
                                       "strength can be divided. False unless set.");
};

} // namespace multirate::internal
