// A mesh as plain lists, between the readers and deal.II.
#pragma once

#include "mesh/edges.h"

#include <multirate/base/expression.h>
#include <multirate/space/mesh_options.h>

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace multirate::internal {

/// A point, a line, a face or a cell, by its corners in the order of Gmsh and Abaqus.
struct Element {
  int dimension = 0;
  std::vector<int> corners;
  long tag = 0;              ///< Its number in the file.
  bool only_if_free = false; ///< Whether it is a face that does not count between two cells.
  int instance = 0;          ///< Its index in MeshFile::instances.

  bool repeats_a_corner() const;
};

/// For an edge, a quadrilateral or a hexahedron, by its sorted corners: how far its middle lies
/// from the mean of these corners. One that is not listed follows its edges, as in serendipity
/// cells.
class Bulges {
public:
  using Key = std::vector<int>;

  bool empty() const { return listed_.empty(); }
  /// `corners` are in the order of an Element.
  Coordinates of(const std::vector<int> &corners) const;
  /// Lists it, unless it is the default up to `tolerance`.
  void set(const std::vector<int> &corners, const Coordinates &bulge, double tolerance = 0);
  /// Gives the vertices new numbers. What has a vertex -1 is dropped.
  void renumber(const std::vector<int> &new_vertex);
  void transform(const std::function<void(Coordinates &)> &change);

private:
  std::map<Key, Coordinates> listed_;
};

/// What a reader finds in a file.
struct MeshFile {
  struct Group {
    /// In the order in which a load prefers them.
    enum class Kind { surface, elements, nodes };

    std::string name;
    std::vector<int> members; ///< Elements, or vertices if it is `of_nodes`.
    Kind kind = Kind::elements;
    std::string scope{};   ///< The instance of an Abaqus part, or empty.
    bool of_nodes = false; ///< A surface may consist of nodes too.
  };

  std::vector<Coordinates> vertices;
  /// For a vertex that is no corner: the corners in whose middle it lies. Only sets of nodes ask.
  std::unordered_map<int, std::vector<int>> middles;
  std::vector<Element> elements;
  std::vector<Group> groups;
  std::vector<std::string> instances{""}; ///< Their names, which tell elements of one number apart.
  Bulges bulges;
  std::string axisymmetry; ///< Why it is a half section, as a clause, or empty.
  std::vector<std::string> notes;

  /// That of its cells.
  int dimension() const;
  /// Records the middle of an edge, then of a face, then of a cell.
  void set_middle(const std::vector<int> &corners, const Coordinates &middle);
  /// Each text counts once.
  void note(const std::string &text);

  /// Returns its index. Throws an InputError without an origin if it is absurdly far away.
  int add_vertex(long tag, const Coordinates &x);
};

/// The corners of a face in rising order, padded with -1 in front.
using FaceKey = std::array<int, 4>;
FaceKey face_key(const std::vector<int> &corners);

Coordinates mean_of(const std::vector<Coordinates> &vertices, const std::vector<int> &corners);

/// The corners of each face of a cell, in the order in which Abaqus numbers the faces. A corner
/// that the cell repeats stands once.
std::vector<std::vector<int>> faces_of(const Element &cell);

/// A checked mesh: one type of cell, each cell once and positively oriented, no unused vertex.
struct MeshData {
  template <typename Member>
  struct Group {
    std::string name;
    std::vector<Member> members;
  };

  /// Where a value that is prescribed on a set of nodes holds.
  struct NodeSet {
    std::vector<int> cells;
    std::vector<FaceKey> faces;
    std::vector<Coordinates> points;
    std::vector<Edge> edges{};
  };

  /// Lines count as hypercubes.
  bool has_simplices() const { return cells[0].corners.size() < 1U << dimension; }
  /// "12", or "12 of 'Soil-1'".
  std::string name_of(const Element &cell) const;

  int dimension = 0;
  std::vector<Coordinates> vertices;
  std::vector<Element> cells;
  std::vector<std::string> instances{""}; ///< As in the MeshFile.
  Bulges bulges;
  std::string axisymmetry; ///< As in the MeshFile.
  bool is_cut = false;     ///< Whether its cells are the parts of cells of several kinds.
  bool is_glued = false;   ///< See MeshOptions.
  std::vector<Group<int>> cell_groups;
  std::vector<Group<FaceKey>> face_groups;
  std::vector<Group<Coordinates>> point_groups;
  std::map<std::string, NodeSet> node_sets; ///< By the name of a group of faces or points.
  /// For the name of a group of cells (true) or of others: what else it could mean.
  std::map<std::pair<bool, std::string>, std::string> ambiguities;
  std::vector<std::filesystem::path> files; ///< Those that the mesh file includes.
  std::vector<std::string> warnings;
  std::string tree;    ///< The local refinements that follow the uniform ones: see RefinementTree.
  bool halved = false; ///< Whether all cells are then halved once more, each on its own rank.
  int refinements = 0; ///< Still to be made.
  std::vector<std::string> notes; ///< What the user should know about the reading.
};

MeshFile parse_gmsh(std::string_view bytes, const std::string &file);
/// Gives the bytes of an included file.
using Include = std::function<std::string(const std::filesystem::path &)>;
MeshFile parse_abaqus(std::string_view bytes, const std::string &file, const Include &include);

/// Which of two equally good diagonals cuts a quadrilateral of a 2D mesh: that from the node with
/// the least number, or as in release 1.1 the one that round-off favours.
enum class Diagonals { by_number, by_round_off };

/// Checks what a reader found. Throws an InputError from `file` that names the fault.
MeshData check_mesh(MeshFile found, const std::string &file, const MeshOptions &options = {},
                    Diagonals diagonals = Diagonals::by_number);

/// Reads a file of either format, whatever its name.
MeshData read_mesh(const std::filesystem::path &file, const MeshOptions &options = {},
                   Diagonals diagonals = Diagonals::by_number);

MeshData make_box(const Coordinates &lower, const Coordinates &upper, std::vector<int> cells);

/// The same with the coordinates of the nodes along each axis.
MeshData make_box(const std::vector<std::vector<double>> &axes);
/// The nodes of cells that grow away from `focus`, until they are `ratio` times as long.
std::vector<double> graded_axis(double lower, double upper, int n_cells, double ratio,
                                double focus);
/// Moves the nearest node onto each of the `planes`, and those between along with them.
std::vector<double> through_planes(const std::vector<double> &nodes, std::vector<double> planes);

/// Refuses a mesh that would have too many cells.
void check_size(double n_cells, int dimension, int refinements, int n_ranks);

} // namespace multirate::internal
