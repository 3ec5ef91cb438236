// From the groups of a file to regions. Groups that share a name stay apart.
#include "mesh/readers/node_sets.h"

#include "base/text.h"

#include <algorithm>
#include <set>

namespace multirate::internal {
namespace {

using Kind = MeshFile::Group::Kind;

/// A group in the mesh's own terms.
struct Content {
  const MeshFile::Group *group;
  std::vector<int> cells{};
  std::vector<FaceKey> faces{};
  std::vector<Coordinates> points{};
  std::set<int> vertices{}; ///< Of its faces, or all of a set of nodes.
  std::optional<MeshData::NodeSet> nodes{};
  bool names_cells = false, is_doubtful = false; ///< See NodeSetReader::Meaning.
};

class GroupMaker {
public:
  GroupMaker(const MeshFile &file, const Renumbering &numbers, const Faces &faces, MeshData &mesh)
      : file_(file), numbers_(numbers), faces_(faces), mesh_(mesh),
        node_sets_(file, numbers, faces, mesh) {}

  void run() {
    std::vector<std::string> names;
    std::map<std::string, std::vector<Content>> by_name;
    std::set<std::string> instances;
    for (const MeshFile::Group &group : file_.groups) {
      std::vector<Content> &namesakes = by_name[group.name];
      if (namesakes.empty())
        names.push_back(group.name);
      if (!group.scope.empty())
        instances.insert(group.scope);
      auto same = std::find_if(namesakes.begin(), namesakes.end(), [&](const Content &other) {
        return other.group->kind == group.kind && other.group->scope == group.scope;
      });
      Content &content = same != namesakes.end() ? *same : namesakes.emplace_back(Content{&group});
      group.of_nodes ? read_nodes(group, content) : read_elements(group, content);
    }
    several_instances_ = instances.size() > 1;
    for (const std::string &name : names) {
      std::vector<Content> &namesakes = by_name[name];
      const auto first_scope = [&](const Content &content) { // the assembly's groups come first
        return std::find_if(namesakes.begin(), namesakes.end(), [&](const Content &other) {
          return other.group->scope == content.group->scope;
        });
      };
      std::vector<const Content *> order;
      order.reserve(namesakes.size());
      for (const Content &content : namesakes)
        order.push_back(&content);
      std::stable_sort(order.begin(), order.end(), [&](const Content *a, const Content *b) {
        return std::pair(first_scope(*a), a->group->kind) <
               std::pair(first_scope(*b), b->group->kind);
      });
      add_cells(name, order);
      add_boundary(name, order);
    }
  }

private:
  void read_elements(const MeshFile::Group &group, Content &content) const {
    int n_unused = 0;
    for (const int index : group.members) {
      const Element &element = file_.elements[index];
      std::vector<int> corners = element.corners;
      for (int &corner : corners)
        corner = numbers_.vertex[corner];
      const bool attached = *std::min_element(corners.begin(), corners.end()) >= 0;
      if (element.dimension == mesh_.dimension) {
        content.cells.push_back(numbers_.cell_of_element[index]);
      } else if (attached && element.dimension + 1 == mesh_.dimension &&
                 faces_.count(face_key(corners)) > 0) {
        if (element.only_if_free && faces_.at(face_key(corners)).n_cells > 1)
          continue;
        content.faces.push_back(face_key(corners));
        content.vertices.insert(corners.begin(), corners.end());
      } else if (element.dimension == 0) {
        content.points.push_back(file_.vertices[element.corners[0]]);
      } else {
        ++n_unused;
      }
    }
    if (n_unused > 0)
      mesh_.notes.push_back(std::to_string(n_unused) + " elements of the group " +
                            quote(group.name) +
                            " are left out: they are neither cells, faces of cells nor points.");
  }

  void read_nodes(const MeshFile::Group &group, Content &content) {
    NodeSetReader::Meaning meaning = node_sets_.read(group.members);
    content = {&group,
               {},
               std::move(meaning.faces),
               std::move(meaning.points),
               std::move(meaning.corners),
               std::move(meaning.held),
               meaning.names_cells,
               meaning.is_doubtful};
  }

  /// "Soil-1.top", "top (nodes)".
  static std::string full_name(const Content &content, const std::vector<const Content *> &rivals) {
    const MeshFile::Group &group = *content.group;
    const bool shares_scope = std::any_of(rivals.begin(), rivals.end(), [&](const Content *other) {
      return other != &content && other->group->scope == group.scope;
    });
    const char *kind =
        std::array{" (surface)", " (elements)", " (nodes)"}[static_cast<int>(group.kind)];
    return (group.scope.empty() ? "" : group.scope + ".") + group.name + (shares_scope ? kind : "");
  }

  /// Adds each rival under its full name, and says what the bare one stands for.
  template <typename Add>
  void add_rivals(const std::string &name, bool cells, const std::vector<const Content *> &rivals,
                  const std::string &taken, const Add &add) {
    std::vector<std::string> others;
    for (const Content *rival : rivals)
      if (const std::string full = full_name(*rival, rivals);
          full != name && (rivals.size() > 1 || several_instances_)) {
        add(full, *rival);
        others.push_back(quote(full));
      }
    if (rivals.size() > 1)
      mesh_.ambiguities[{cells, name}] = "the mesh has several groups named " + quote(name) + ". " +
                                         taken + " To name one yourself, write " +
                                         join(others, " or ") + ".";
  }

  static std::string describe(const Content &content) {
    const MeshFile::Group &group = *content.group;
    return std::array{"the surface", "the set of elements",
                      "the set of nodes"}[static_cast<int>(group.kind)] +
           (group.scope.empty() ? "" : " of " + quote(group.scope));
  }

  void add_cells(const std::string &name, std::vector<const Content *> rivals) {
    rivals.erase(std::remove_if(rivals.begin(), rivals.end(),
                                [](const Content *each) { return each->cells.empty(); }),
                 rivals.end());
    if (rivals.empty())
      return;
    const auto add = [&](const std::string &as, const Content &content) {
      mesh_.cell_groups.push_back({as, content.cells});
    };
    add(name, *rivals[0]);
    add_rivals(name, true, rivals, capitalize(describe(*rivals[0])) + " is taken.", add);
  }

  void add_boundary(const std::string &name, const std::vector<const Content *> &namesakes) {
    std::vector<const Content *> rivals;
    for (const Content *content : namesakes) {
      const bool repeats =
          !rivals.empty() && rivals.back()->group->scope == content->group->scope &&
          rivals.back()->vertices == content->vertices && !content->names_cells &&
          (content->group->kind == Kind::nodes || rivals.back()->faces == content->faces);
      if (!repeats && !(content->faces.empty() && content->points.empty()))
        rivals.push_back(content);
    }
    if (rivals.empty())
      return;
    const auto add = [&](const std::string &as, const Content &content) {
      if (!content.faces.empty())
        mesh_.face_groups.push_back({as, content.faces});
      if (!content.points.empty())
        mesh_.point_groups.push_back({as, content.points});
      if (content.nodes)
        mesh_.node_sets[as] = *content.nodes;
    };
    add(name, *rivals[0]);
    std::string taken = capitalize(describe(*rivals[0])) + " is taken";
    for (const Content *rival : rivals)
      if (rival != rivals[0] && rival->group->kind == Kind::nodes &&
          rival->group->scope == rivals[0]->group->scope) {
        mesh_.node_sets[name] =
            rival->nodes.value_or(MeshData::NodeSet{{}, rival->faces, rival->points});
        taken += " for loads and goals, and the set of nodes for prescribed values";
      }
    add_rivals(name, false, rivals, taken + ".", add);
    if (rivals[0]->is_doubtful)
      mesh_.ambiguities.try_emplace(
          {false, name},
          "the set " + quote(name) +
              " has all corners of the mesh, and they all lie on its boundary. The boundary is "
              "taken. To hold the inside too, write the set as '*Nset, nset=" +
              name + ", elset=...'.");
    if (has_loose_points(*rivals[0])) {
      mesh_.point_groups.push_back({name + " (points)", rivals[0]->points});
      mesh_.ambiguities.try_emplace({false, name},
                                    "the mesh has faces and points named " + quote(name) +
                                        ". The faces are taken. For the points, write " +
                                        quote(name + " (points)") + ".");
    }
  }

  /// Whether it has faces, and points that are none of their corners.
  bool has_loose_points(const Content &content) const {
    if (content.faces.empty() || content.points.empty())
      return false;
    std::set<Coordinates> loose(content.points.begin(), content.points.end());
    for (const int vertex : content.vertices)
      loose.erase(mesh_.vertices[vertex]);
    return !loose.empty();
  }

  const MeshFile &file_;
  const Renumbering &numbers_;
  const Faces &faces_;
  MeshData &mesh_;
  NodeSetReader node_sets_;
  bool several_instances_ = false;
};

} // namespace

void add_groups(const MeshFile &file, const Renumbering &numbers, const Faces &faces,
                MeshData &mesh) {
  GroupMaker(file, numbers, faces, mesh).run();
}

} // namespace multirate::internal
