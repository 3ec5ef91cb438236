// Named parts of a mesh, and the sites on which terms live.
#pragma once

#include <multirate/space/place.h>

#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace multirate {

template <int dim>
class Mesh;

/// A set of cells, of faces or of points. Regions come from a Mesh and may overlap. Copies are
/// cheap.
class Region {
public:
  /// What a region consists of.
  enum class Kind { cells, faces, points };

  /// A region of single points, such as a well. `name` stands for it in messages.
  Region(std::string name, std::vector<Coordinates> points);

  /// Its name.
  const std::string &name() const { return name_; }
  /// What it consists of.
  Kind kind() const { return kind_; }
  /// Whether it has no member on any rank.
  bool empty() const { return empty_; }
  /// Its single points.
  const std::vector<Coordinates> &points() const { return points_; }

  /// Whether it holds the cell with this `active_cell_index()`, or that face of the cell.
  bool contains(unsigned int cell, int face = -1) const {
    if (members_ && cell >= members_->size())
      refuse_mesh();
    return members_ && ((*members_)[cell] & bit(kind_ == Kind::cells ? -1 : face)) != 0;
  }

  /// The union. Faces and points may be joined, but neither of them with cells.
  Region operator|(const Region &other) const;

  /// @cond INTERNAL
  /// Throws if its cells or faces are those of another triangulation.
  void check_mesh(const void *triangulation) const;
  /// The regions at whose nodes a value holds that is prescribed on this one: itself, unless a mesh
  /// file has a set of nodes of its name.
  std::vector<Region> node_regions() const {
    return node_set_.empty() ? std::vector{*this} : node_set_;
  }
  /// The ends and the middle of each edge on which all nodes count as its points.
  const std::vector<std::array<Coordinates, 3>> &edges() const { return edges_; }
  /// What else its name could mean, or nothing.
  const std::string &ambiguity() const { return ambiguity_; }
  /// The cells that it holds, or of which it holds a face.
  std::vector<unsigned int> touched_cells() const;
  /// @endcond

private:
  template <int dim>
  friend class Mesh;
  friend class Regions;

  /// For each cell, a bit for itself and one for each of its faces.
  using Members = std::vector<std::uint8_t>;
  static unsigned int bit(int face) { return 1U << (face + 1); }
  Region(std::string name, Kind kind, const void *triangulation, Members members, bool empty);
  [[noreturn]] void refuse_mesh() const;

  std::string name_;
  Kind kind_;
  const void *triangulation_ = nullptr;
  std::shared_ptr<const Members> members_;
  std::vector<Coordinates> points_;
  bool empty_;
  std::vector<Region> node_set_;
  std::vector<std::array<Coordinates, 3>> edges_;
  std::string ambiguity_;
};

/// Where a term lives: a Region, or the interface() between two regions of cells.
struct Site {
  /// The cells, faces or points of a region.
  Site(Region where) : region(std::move(where)) {}

  Region region;                ///< The region, or the near side of the interface.
  std::optional<Region> beyond; ///< The far side of the interface.
  bool once = false; ///< Whether a face with both its cells on both sides counts only once.
};

/// The faces at which two regions of cells touch. The normal, the diameter and the coefficients
/// are those of `near`. Each field is taken from the side on which it lives.
Site interface(const Region &near, const Region &far);

/// The faces between the cells of a region, each once. Either cell may be the near one, so a term
/// there is written with jump() and mean(), or for both sides.
inline Site inner_faces(const Region &cells) {
  Site site = interface(cells, cells);
  site.once = true;
  return site;
}

/// The regions of a mesh, by name.
class Regions {
public:
  /// All of them.
  const std::vector<Region> &list() const { return list_; }

  /// The region of that name among those of the given kinds, of which the first is preferred.
  /// Throws an InputError from `origin` if there is none or if it is empty.
  const Region &find(const std::string &name, const std::vector<Region::Kind> &kinds,
                     const std::string &origin = "") const;

  /// @cond INTERNAL
  /// Adds a region. Throws an InputError if one of that name and kind exists.
  void add(Region region);
  /// The union of the regions in a list with commas.
  Region find_all(const std::string &names, const std::vector<Region::Kind> &kinds,
                  const std::string &origin) const;
  /// Those of that name, in any letter case.
  std::vector<const Region *> named(const std::string &name) const;
  /// From now on, find() gives a missing region as a copy of the first of its kind.
  void make_up_missing() { made_up_ = std::make_shared<std::list<Region>>(); }
  const std::list<Region> &made_up() const { return *made_up_; }
  /// @endcond

private:
  [[noreturn]] void refuse(const std::string &name, const std::vector<Region::Kind> &kinds,
                           const std::string &origin) const;

  std::vector<Region> list_;
  std::multimap<std::string, std::size_t> by_folded_name_;
  std::shared_ptr<std::list<Region>> made_up_;
};

} // namespace multirate
