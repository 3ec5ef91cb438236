// An Abaqus model as it is written. Labels and names are looked up only once all is read, since
// they may be used before they are defined.
#pragma once

#include "mesh/mesh_data.h"
#include "mesh/readers/abaqus_elements.h"

namespace multirate::internal::abaqus {

/// x → origin + Σ x_d · axes_d
struct Frame {
  Coordinates origin{};
  std::array<Coordinates, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  Coordinates operator()(const Coordinates &x) const;
  /// Follows it by a rotation about the line from a to b.
  void rotate(const Coordinates &a, const Coordinates &b, double degrees);
  /// That of *System, from its 3, 6 or 9 numbers.
  static Frame of_system(const std::vector<double> &numbers);
};

struct Set {
  enum class Kind { nodes, elements, surface };
  /// What one keyword adds.
  struct Block {
    std::string place, instance;
    Kind from;                                 ///< What its names and labels stand for.
    std::vector<std::array<long, 3>> ranges{}; ///< The first, the last, the step.
    /// Labels or names of sets, for a surface each with a face.
    std::vector<std::pair<std::string, std::string>> items{};
    std::string combine{};
    int number = 0; ///< It rises through the file.
  };

  Kind kind;
  std::string name;
  bool internal = false;
  std::vector<Block> blocks{};
};

/// A part, an instance, or the assembly with all that lies outside parts. Each has its own names.
struct Scope {
  struct NodeBlock {
    std::string place;
    std::vector<std::pair<long, Coordinates>> nodes{};
  };
  struct ElementBlock {
    std::string place;
    ElementType type;
    /// For each element its own, then those of its nodes. A type that is left out has an unknown
    /// number of nodes, so there it is the first label of each line, which may be that of a node.
    std::vector<long> labels{};
    std::vector<std::string>
        foreign{}; ///< Nodes of instances. The label -1 - i stands for the i-th.
  };

  std::string name;
  Frame frame{};
  std::vector<NodeBlock> nodes{};
  std::vector<ElementBlock> elements{};
  std::map<std::pair<Set::Kind, std::string>, Set> sets{}; ///< By their folded names.
};

/// Adds the scopes to a mesh. The first is the assembly, and the others are its instances.
void assemble(const std::vector<Scope> &scopes, const std::string &file, MeshFile &mesh);

} // namespace multirate::internal::abaqus
