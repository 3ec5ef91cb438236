// A triangulation with named regions.
#pragma once

#include <multirate/base/deal_ii_classes.h>
#include <multirate/space/mesh_options.h>
#include <multirate/space/place.h>
#include <multirate/space/region.h>

#include <deal.II/base/config.h>
#include <deal.II/base/point.h>

#include <array>
#include <functional>
#include <memory>
#include <multirate/space/build_stage.h>
#include <string>

namespace multirate {

namespace internal {
struct MeshData;
template <int dim>
struct Geometry;
} // namespace internal

/// A mesh of lines, triangles, quadrilaterals, tetrahedra or hexahedra, straight or curved.
///
/// The regions `all` (every cell) and `boundary` (every boundary face) exist, unless the mesh file
/// has groups of these names. Under `mpirun`, box() and read() spread the mesh over all ranks.
/// Copies share the triangulation.
template <int dim>
class Mesh {
public:
  /// Picks cells or faces by their centres.
  using Condition = std::function<bool(const dealii::Point<dim> &)>;

  /// A box. Its sides are the regions `xmin`, `xmax`, ... `zmax`.
  static Mesh box(const dealii::Point<dim> &lower, const dealii::Point<dim> &upper,
                  const std::array<int, dim> &cells, int refinements = 0);

  /// A Gmsh `.msh` or Abaqus `.inp` file. Its groups are regions.
  static Mesh read(const std::string &file, int refinements = 0);
  /// The same, with a choice for parts that touch but share no nodes.
  static Mesh read(const std::string &file, int refinements, const MeshOptions &options);

  /// Your own triangulation, serial or parallel. It must outlive the mesh and stay unchanged. Its
  /// material and boundary ids are regions, named by their numbers. Cells follow its manifolds, to
  /// second order, and its periodic faces are so for all fields.
  explicit Mesh(const dealii::Triangulation<dim, dim> &triangulation);
  /// A temporary would not outlive the mesh.
  explicit Mesh(const dealii::Triangulation<dim, dim> &&) = delete;

  /// Names the cells whose centres meet a condition.
  Region add_cells(const std::string &name, const Condition &condition);
  /// Names the boundary faces whose centres meet a condition.
  Region add_faces(const std::string &name, const Condition &condition);
  /// Names the faces between two cells whose centres meet a condition.
  Region add_inner_faces(const std::string &name, const Condition &condition);
  /// Names a point.
  Region add_point(const std::string &name, const Coordinates &point);

  /// Makes two regions of boundary faces, a translation apart, share the values of all fields.
  /// Their nodes must match. `origin` is for messages.
  void make_periodic(const Region &first, const Region &second, const std::string &origin = "");

  /// The mesh once all stages that start by the time `t` have begun. Its regions hold only the
  /// cells that are there, and each stage is a region of faces. Throws an InputError if one of them
  /// removes what is absent or adds what is there.
  Mesh after(std::vector<BuildStage> stages, double t) const;
  /// Whether it comes from after().
  bool is_staged() const;
  /// The part of a region in the cells that are there.
  Region present(const Region &region) const;

  /// One point inside a region of cells.
  Region somewhere(const Region &cells) const;
  /// The cells in which a condition holds at any of their Gauss points. `name` is for messages.
  Region cells_where(const std::string &name,
                     const std::function<bool(const Place &)> &condition) const;

  /// The same for the faces of an interface, of a region of faces, or on the boundary of the mesh
  /// for a region of cells.
  Region faces_where(const std::string &name, const Site &site,
                     const std::function<bool(const Place &)> &condition) const;

  /// How many axes the positions have: `dim`, or 2 for a revolved() mesh.
  int dimension() const { return section_ ? 2 : dim; } // NOLINT(bugprone-branch-clone)

  /// Every cell.
  const Region &cells() const;
  /// The region of cells with this name.
  Region cells(const std::string &name) const;
  /// The region of faces, or else of points, with this name.
  Region faces(const std::string &name) const;
  /// All named regions.
  const Regions &regions() const { return regions_; }
  /// The volume or the area of a region or an interface. Points count as 1 each.
  double measure(const Site &site) const;
  /// The largest value of a function at the Gauss points of a site, or −∞ if it has none.
  double largest(const Site &site, const std::function<double(const Place &)> &function) const;
  /// For each point, the `n` numbers that a function gives there, or none if it lies outside the
  /// cells.
  std::vector<std::vector<double>>
  sample(const std::vector<Coordinates> &points, const Region &cells, int n,
         const std::function<std::vector<double>(const Place &)> &function) const;
  /// The diagonal of the box around a region of cells.
  double extent(const Region &cells) const;
  /// Whether two regions share a cell.
  bool overlap(const Region &a, const Region &b) const;

  /// What the user should know about the reading. A Simulation warns of it.
  const std::vector<std::string> &notes() const { return notes_; }

  /// The triangulation.
  const dealii::Triangulation<dim, dim> &triangulation() const;

  /// @cond INTERNAL
  Mesh(const internal::MeshData &data, int refinements);
  /// One cell that has every region that is asked for, to learn a physics' fields.
  static Mesh stand_in();
  /// Throws for a revolved mesh.
  const internal::Geometry<dim> &geometry() const;
  /// Of a revolved mesh, or else null.
  const Mesh<2> *section() const { return section_.get(); }
  /// @endcond

private:
  template <int>
  friend class Mesh;
  friend Mesh<3> revolved(const Mesh<2> &section);

  Mesh() = default;

  /// The region of the cells (face -1) or faces for which `member(cell, face)` holds.
  template <typename Member>
  Region select(const std::string &name, Region::Kind kind, const Member &member) const;
  void add_standard_regions();
  Region bared_faces(const std::string &name,
                     const std::function<bool(unsigned int, unsigned int)> &counts) const;

  std::shared_ptr<const internal::Geometry<dim>> geometry_;
  std::shared_ptr<Mesh<2>> section_; ///< It stands in for the geometry.
  std::optional<Region> every_cell_;
  Regions regions_;
  std::vector<std::string> notes_;
};

/// The body that a half section sweeps around the y axis, with the same regions. x is the radius.
/// Forms on it see three dimensions, with z along the circumference, and volumes and areas are
/// those of the whole body. See half_section() for solving. Throws an InputError for a negative
/// radius.
Mesh<3> revolved(const Mesh<2> &section);

} // namespace multirate
