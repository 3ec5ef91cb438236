#include "mesh/readers/abaqus_model.h"

#include "base/limits.h"
#include "base/text.h"
#include "mesh/readers/abaqus_syntax.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <climits>
#include <set>

namespace multirate::internal::abaqus {
namespace {

using Kind = Set::Kind;

/// Vertices, or elements of the mesh. A surface holds either.
struct Members {
  std::set<int> indices;
  bool are_nodes = false;
};

class Assembler {
public:
  Assembler(const std::vector<Scope> &scopes, MeshFile &mesh)
      : scopes_(scopes), mesh_(mesh), labels_(scopes.size()) {}

  std::string place; ///< Of what is being looked up.

  void run() {
    mesh_.instances = names_of(scopes_);
    for (std::size_t s = 0; s < scopes_.size(); ++s)
      for (const Scope::NodeBlock &block : scopes_[s].nodes)
        add_nodes(s, block);
    for (std::size_t s = 0; s < scopes_.size(); ++s)
      add_elements(s);
    n_given_ = mesh_.elements.size();
    dimension_ = mesh_.dimension();
    for (const ElementType *type : types_) // those of faces say nothing of the body
      if (type->axisymmetric && type->dimension == 2 && dimension_ == 2 &&
          mesh_.axisymmetry.empty())
        mesh_.axisymmetry = "its elements are axisymmetric by their type " + quote(type->name);
    for (std::size_t s = 0; s < scopes_.size(); ++s)
      for (const auto &entry : scopes_[s].sets)
        if (!entry.second.internal)
          add_group(s, entry.second);
  }

  void mention_reference_points() {
    held_.resize(mesh_.vertices.size());
    for (const MeshFile::Group &group : mesh_.groups)
      if (group.of_nodes && group.members.size() == 1 && !held_[group.members[0]])
        mesh_.note("the reference point " + quote(group.name) +
                   " is left out, since no cell holds it.");
  }

private:
  static constexpr int left_out = -1;

  void add_group(std::size_t scope, const Set &set) {
    using GroupKind = MeshFile::Group::Kind;
    const Members &members = resolve(scope, set, set.blocks.size());
    mesh_.groups.push_back({set.name,
                            {members.indices.begin(), members.indices.end()},
                            std::array{GroupKind::nodes, GroupKind::elements,
                                       GroupKind::surface}[static_cast<int>(set.kind)],
                            scopes_[scope].name,
                            members.are_nodes});
  }

  void add_nodes(std::size_t scope, const Scope::NodeBlock &block) {
    place = block.place;
    for (const auto &[label, x] : block.nodes)
      if (!labels_[scope][0]
               .emplace(label, mesh_.add_vertex(label, scopes_[scope].frame(x)))
               .second)
        throw InputError("node " + std::to_string(label) +
                         " is defined twice. Remove or renumber one of the two.");
  }

  void add_elements(std::size_t scope) {
    for (const Scope::ElementBlock &block : scopes_[scope].elements)
      if (block.type.dimension > 0)
        add_elements(scope, block);
    for (const Scope::ElementBlock &block : scopes_[scope].elements)
      if (block.type.dimension == 0)
        for (const long label : block.labels) // unless an element that is kept has it
          labels_[scope][1].emplace(label, left_out);
  }

  void add_elements(std::size_t scope, const Scope::ElementBlock &block) {
    place = block.place;
    const ElementType &type = block.type;
    const std::vector<std::string_view> parts = type.parts();
    std::vector<int> nodes(type.n_nodes);
    for (auto label = block.labels.begin(); label != block.labels.end();) {
      const long tag = *label++;
      if (!labels_[scope][1].emplace(tag, static_cast<int>(mesh_.elements.size())).second)
        throw InputError("element " + std::to_string(tag) + " is defined twice.");
      types_.push_back(&type);
      for (int &node : nodes) {
        node = *label >= 0 ? item(scope, Kind::nodes, *label)
                           : foreign_node(block.foreign[-1 - *label]);
        ++label;
        held_.resize(mesh_.vertices.size());
        held_[node] = true;
      }
      if (type.dimension == 1) // the middle node stands between the ends
        nodes[1] = nodes.back();
      mesh_.elements.push_back({type.dimension,
                                {nodes.begin(), nodes.begin() + type.n_corners},
                                tag,
                                false,
                                static_cast<int>(scope)});
      add_middles(parts, nodes, type.n_corners);
    }
  }

  void add_middles(const std::vector<std::string_view> &parts, const std::vector<int> &nodes,
                   int n_corners) {
    for (const std::size_t size : {2, 4, 8})
      for (std::size_t i = 0; i < parts.size(); ++i)
        if (parts[i].size() == size) {
          std::vector<int> corners;
          for (const char corner : parts[i])
            corners.push_back(nodes[corner - '0']);
          mesh_.set_middle(corners, mesh_.vertices[nodes[n_corners + i]]);
          mesh_.middles[nodes[n_corners + i]] = corners;
        }
  }

  const std::map<long, int> &labels(std::size_t scope, Kind kind) const {
    return labels_[scope][kind == Kind::nodes ? 0 : 1];
  }

  int item(std::size_t scope, Kind kind, long label) const {
    const auto found = labels(scope, kind).find(label);
    if (found != labels(scope, kind).end())
      return found->second;
    if (scope == 0 && scopes_.size() == 2) // files leave out the name of the only instance
      return item(1, kind, label);
    throw InputError((kind == Kind::nodes ? "node " : "element ") + std::to_string(label) +
                     " is used, but not defined. Define it, or correct the number.");
  }

  std::optional<std::size_t> instance(const std::string &name) const {
    for (std::size_t s = 1; s < scopes_.size(); ++s)
      if (same_word(scopes_[s].name, name))
        return s;
    return std::nullopt;
  }

  int foreign_node(const std::string &field) const {
    const std::size_t dot = field.rfind('.');
    const auto owner = instance(field.substr(0, dot));
    if (!owner)
      throw InputError("there is no instance " + quote(field.substr(0, dot)) + ".");
    return item(*owner, Kind::nodes, label(field.substr(dot + 1)));
  }

  /// What a field stands for: a label or a set, perhaps behind an instance's name.
  /// A set has only its blocks `above` that number, unless it is not defined there.
  Members look_up(std::size_t scope, Kind kind, const std::string &field, int above) {
    if (to_number(field) && kind != Kind::surface)
      return {{item(scope, kind, label(field))}, kind == Kind::nodes};
    if (const auto set = scopes_[scope].sets.find({kind, fold(field)});
        set != scopes_[scope].sets.end()) {
      const std::vector<Set::Block> &blocks = set->second.blocks;
      const std::size_t n =
          std::partition_point(blocks.begin(), blocks.end(),
                               [&](const Set::Block &block) { return block.number < above; }) -
          blocks.begin();
      return resolve(scope, set->second, n > 0 ? n : blocks.size());
    }
    for (std::size_t dot = field.find('.'); scope == 0 && dot != std::string::npos;
         dot = field.find('.', dot + 1))
      if (const auto owner = instance(field.substr(0, dot)))
        return look_up(*owner, kind, field.substr(dot + 1), above);
    if (scope == 0 && scopes_.size() == 2)
      return look_up(1, kind, field, above);
    throw InputError(std::array{"the set of nodes ", "the set of elements ",
                                "the surface "}[static_cast<int>(kind)] +
                     quote(field) + " is used, but not defined.");
  }

  /// The members from the first blocks. A set that names itself gets what it has so far.
  const Members &resolve(std::size_t scope, const Set &set, std::size_t n_blocks) {
    const auto [entry, is_new] = resolved_.try_emplace({&set, n_blocks});
    if (!is_new)
      return entry->second;
    if (++depth_ > limits::nesting)
      throw InputError("sets nest deeper than the limit of " + std::to_string(limits::nesting) +
                       ".");
    for (std::size_t i = 0; i < n_blocks; ++i) {
      Members more = of_block(scope, set.kind, set.blocks[i]);
      more.indices.erase(left_out);
      if (!entry->second.indices.empty() && entry->second.are_nodes != more.are_nodes)
        throw InputError("the surface " + quote(set.name) + " mixes nodes and faces.");
      entry->second.are_nodes = more.are_nodes;
      entry->second.indices.merge(more.indices);
    }
    --depth_;
    return entry->second;
  }

  Members of_block(std::size_t scope, Kind kind, const Set::Block &block) {
    place = block.place;
    if (!block.instance.empty()) {
      const auto owner = instance(block.instance);
      if (!owner)
        throw InputError("there is no instance " + quote(block.instance) + ".");
      scope = *owner;
    }
    Members result{{}, kind == Kind::nodes || block.from == Kind::nodes};
    const bool inherits = scope == 0 && scopes_.size() == 2 && labels(0, block.from).empty();
    const std::map<long, int> &known = labels(inherits ? 1 : scope, block.from);
    for (const auto &[first, last, step] : block.ranges) // labels may have gaps
      for (auto each = known.lower_bound(first); each != known.end() && each->first <= last; ++each)
        if ((each->first - first) % step == 0)
          result.indices.insert(each->second);
    for (const auto &item : block.items) {
      Members more =
          look_up(scope, block.from, item.first, kind == Kind::surface ? INT_MAX : block.number);
      place = block.place;
      more.indices.erase(left_out);
      if (block.from == Kind::surface)
        combine(block.combine, &item == &block.items.front(), more, result);
      else
        for (const int index : more.indices)
          add_member(kind, block.from, index, item.second, result.indices);
    }
    return result;
  }

  static void combine(const std::string &how, bool first, Members &more, Members &result) {
    if (!first && more.are_nodes != result.are_nodes)
      throw InputError("surfaces of nodes and of faces cannot be combined.");
    result.are_nodes = more.are_nodes;
    if (first || how == "union")
      result.indices.merge(more.indices);
    else
      for (auto each = result.indices.begin(); each != result.indices.end();)
        each = (more.indices.count(*each) > 0) == (how == "intersection")
                   ? std::next(each)
                   : result.indices.erase(each);
  }

  void add_member(Kind kind, Kind from, int index, const std::string &face,
                  std::set<int> &members) {
    if (kind == from || from == Kind::nodes)
      members.insert(index);
    else if (kind == Kind::nodes)
      add_nodes_of(index, members);
    else
      add_faces(Element(mesh_.elements[index]),
                types_[index]->is_shell ? of_shell(index, face) : face, members);
  }

  /// A made-up node in its centre stands for all that are no corners.
  void add_nodes_of(int element, std::set<int> &members) {
    const std::vector<int> &corners = mesh_.elements[element].corners;
    members.insert(corners.begin(), corners.end());
    const auto [centre, is_new] = centres_.try_emplace(element);
    if (is_new) {
      centre->second = mesh_.add_vertex(0, mean_of(mesh_.vertices, corners));
      mesh_.middles[centre->second] = corners;
    }
    members.insert(centre->second);
  }

  /// CalculiX's label for a side or an edge of a shell, as Abaqus writes it.
  std::string of_shell(int element, const std::string &face) {
    if (face.size() != 2 || face[0] != 's' || face[1] < '1' || face[1] > '9')
      return face;
    const int edge = face[1] - '2';
    if (edge > static_cast<int>(mesh_.elements[element].corners.size()))
      return face; // and is refused under the name that it has in the file
    if (edge > 0)
      return "e" + std::to_string(edge);
    if (dimension_ == 2)
      mesh_.note(
          "S1 and S2 of a shell are its two sides, as in CalculiX, and name no faces of a 2D "
          "mesh. For its edges, write S3 to S6, or E1 to E4.");
    return "spos";
  }

  /// Without a label, a solid element gives its free faces, and a shell or a line itself.
  void add_faces(const Element &cell, const std::string &face, std::set<int> &members) {
    const auto add = [&](int dimension, const std::vector<int> &corners, bool if_free = false) {
      const auto [entry, is_new] =
          faces_.emplace(std::pair(face_key(corners), if_free), mesh_.elements.size());
      if (is_new)
        mesh_.elements.push_back({dimension, corners, cell.tag, if_free});
      members.insert(entry->second);
    };
    const auto all = faces_of(cell);
    if (face.size() == 2 && (face[0] == 's' || face[0] == 'e') && face[1] >= '1' &&
        face[1] <= '9') {
      if (face[1] - '1' >= static_cast<int>(all.size()))
        throw InputError("element " + std::to_string(cell.tag) + " has no face " + quote(face) +
                         ".");
      add(cell.dimension - 1, all[face[1] - '1']);
    } else if (count_faces(); cell.dimension < dimension_) {
      add(cell.dimension, cell.corners);
    } else if (face.empty() || face == "edge") {
      for (const std::vector<int> &corners : all)
        if (n_cells_at_[face_key(corners)] == 1)
          add(cell.dimension - 1, corners, true);                // merged nodes may yet close it
    } else if (!find_name({"spos", "sneg", "sp", "sn"}, face)) { // the sides of a flat mesh
      throw InputError(quote(face) + " is no face. Write S1 to S6, or nothing for all free faces.");
    }
  }

  void count_faces() {
    if (!n_cells_at_.empty())
      return;
    for (std::size_t i = 0; i < n_given_; ++i)
      if (mesh_.elements[i].dimension == dimension_)
        for (const std::vector<int> &corners : faces_of(mesh_.elements[i]))
          ++n_cells_at_[face_key(corners)];
  }

  const std::vector<Scope> &scopes_;
  MeshFile &mesh_;
  std::vector<std::array<std::map<long, int>, 2>> labels_; ///< Of nodes and elements, by scope.
  std::map<std::pair<const Set *, std::size_t>, Members> resolved_;
  std::map<std::pair<FaceKey, bool>, int> faces_;
  std::map<FaceKey, int> n_cells_at_;
  std::vector<const ElementType *> types_; ///< Of the given elements.
  std::map<int, int> centres_;             ///< Vertices, by element.
  std::size_t n_given_ = 0;                ///< The later elements are the faces of surfaces.
  std::vector<bool> held_;                 ///< Whether an element has a vertex.
  int dimension_ = 0, depth_ = 0;
};

} // namespace

void assemble(const std::vector<Scope> &scopes, const std::string &file, MeshFile &mesh) {
  Assembler assembler(scopes, mesh);
  try {
    assembler.run();
    assembler.mention_reference_points();
  } catch (const InputError &error) {
    throw InputError(assembler.place.empty() ? file : assembler.place, error.what());
  }
}

} // namespace multirate::internal::abaqus
