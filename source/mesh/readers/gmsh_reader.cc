// Reads Gmsh's formats 2.2 and 4.1, text and binary. Gmsh's own library is not used, since it runs
// what is not a mesh as a script, and scripts can call the shell.
#include "mesh/mesh_data.h"

#include "base/text.h"
#include "base/text_file.h"
#include "formula/nodes.h"
#include "mesh/readers/gmsh_elements.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <map>

namespace multirate::internal {
namespace {

using gmsh::element_type;
using gmsh::ElementType;

/// Reads words and numbers from text, and numbers from the binary parts of a file.
class Cursor {
public:
  explicit Cursor(std::string_view bytes) : all_(bytes), rest_(bytes) {}

  bool binary = false, swapped = false;

  long line_number() const { return 1 + std::count(all_.begin(), all_.end() - rest_.size(), '\n'); }

  bool at_end() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    return rest_.empty();
  }

  std::string_view word() {
    if (at_end())
      truncated();
    return take(std::min(rest_.find_first_of(" \t\r\n"), rest_.size()));
  }

  std::string_view rest_of_line() {
    return trim(take(std::min(rest_.find('\n'), rest_.size() - 1) + 1));
  }

  long written_integer() {
    const std::string_view text = word();
    long value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size())
      unexpected("a whole number", text);
    return value;
  }

  long integer() { return binary ? raw<std::int32_t>() : written_integer(); }
  long size() { return binary ? raw<std::int64_t>() : written_integer(); }

  /// Every item takes at least a byte, which bounds a count before anything is allocated.
  long count(long value) const {
    if (value < 0 || static_cast<std::size_t>(value) > rest_.size())
      truncated();
    return value;
  }

  double real() {
    if (binary)
      return raw<double>();
    const std::string_view text = word();
    const auto value = to_number(text);
    if (!value)
      unexpected("a number", text);
    return *value;
  }

  Coordinates point() { return {real(), real(), real()}; }

  [[noreturn]] static void unexpected(const std::string &wanted, std::string_view found) {
    throw InputError("expected " + wanted + ", but found " + quote(found) +
                     ". The file is damaged or truncated: export it again.");
  }

private:
  [[noreturn]] static void truncated() {
    throw InputError("the file ends too early. It is truncated: copy or export it again.");
  }

  std::string_view take(std::size_t length) {
    if (length > rest_.size())
      truncated();
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return taken;
  }

  template <typename Number>
  Number raw() {
    std::array<char, sizeof(Number)> bytes{};
    take(bytes.size()).copy(bytes.data(), bytes.size());
    if (swapped)
      std::reverse(bytes.begin(), bytes.end());
    Number value{};
    std::memcpy(&value, bytes.data(), bytes.size());
    return value;
  }

  std::string_view all_, rest_;
};

class GmshReader {
public:
  explicit GmshReader(Cursor &cursor) : in_(cursor) {}

  MeshFile run() {
    while (!in_.at_end()) {
      const std::string_view heading = in_.word();
      const std::string section = fold(heading);
      if (version_ == 0 && section != "$meshformat" && section != "$comments")
        throw InputError("this is no Gmsh mesh: it does not start with $MeshFormat. Mesh the "
                         "geometry in Gmsh and export it in format 4.1 or 2.2.");
      if (section[0] != '$')
        Cursor::unexpected("a section such as $Nodes", heading);
      in_.rest_of_line();
      const bool known = read_section(section);
      for (auto word = in_.word(); fold(word) != "$end" + section.substr(1); word = in_.word())
        if (known)
          Cursor::unexpected("the end of " + std::string(heading), word);
    }
    if (members_.empty() && !names_.empty())
      mesh_.note("the physical groups have no elements. In format 2.2, Mesh.SaveAll empties them: "
                 "turn 'Save all elements' off, or export as 4.1.");
    for (auto &[id, elements] : members_) {
      const std::string &name = names_[id];
      mesh_.groups.push_back(
          {name.empty() ? std::to_string(id.second) : name, std::move(elements)});
    }
    return std::move(mesh_);
  }

private:
  using Id = std::pair<long, long>; ///< A dimension and a tag.

  bool read_section(const std::string &section) {
    if (section == "$meshformat")
      format();
    else if (section == "$physicalnames")
      names();
    else if (section == "$entities")
      entities();
    else if (section == "$nodes")
      version_ == 2 ? nodes_2(false) : nodes_4();
    else if (section == "$parametricnodes")
      nodes_2(true);
    else if (section == "$elements")
      version_ == 2 ? elements_2() : elements_4();
    else if (section == "$partitionedentities")
      throw InputError("the mesh is partitioned. Export it whole: the program partitions it.");
    else
      return false;
    return true;
  }

  void format() {
    const std::string_view version = in_.word();
    if (version != "4.1" && version[0] != '2')
      throw InputError("format " + quote(version) + " is not supported. Export as 4.1 or 2.2.");
    version_ = version[0] - '0';
    in_.binary = in_.written_integer() != 0;
    if (in_.written_integer() != 8 && in_.binary)
      throw InputError("this binary file has no 8-byte numbers. Export it as text.");
    in_.rest_of_line();
    if (in_.binary)
      in_.swapped = in_.integer() != 1;
  }

  void names() {
    for (long n = in_.count(in_.written_integer()); n > 0; --n) {
      const Id id{in_.written_integer(), in_.written_integer()};
      std::string_view name = in_.rest_of_line();
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      names_[id] = squeeze(decode(name));
    }
  }

  std::vector<long> integers(long n) {
    std::vector<long> values(in_.count(n));
    std::generate(values.begin(), values.end(), [&] { return in_.integer(); });
    return values;
  }

  void entities() {
    const std::array<long, 4> counts{in_.size(), in_.size(), in_.size(), in_.size()};
    for (int dimension = 0; dimension < 4; ++dimension)
      for (long n = in_.count(counts[dimension]); n > 0; --n) {
        const long tag = in_.integer();
        for (int i = 0; i < (dimension == 0 ? 3 : 6); ++i) // a bounding box, maybe not finite
          in_.binary ? void(in_.real()) : void(in_.word());
        groups_of_entity_[{dimension, tag}] = integers(in_.size());
        if (dimension > 0)
          integers(in_.size());
      }
  }

  /// Format 2 writes a section's count as text, even in a binary file.
  long count_2() {
    const long n = in_.count(in_.written_integer());
    in_.rest_of_line();
    return n;
  }

  void nodes_2(bool parametric) {
    for (long n = count_2(); n > 0; --n) {
      const long tag = in_.integer();
      add_vertex(tag, in_.point());
      const long dimension = parametric ? integers(2)[0] : 0; // and the entity
      for (long i = 0; dimension < 3 && i < dimension; ++i)
        in_.real();
    }
  }

  void elements_2() {
    for (long left = count_2(); left > 0;) {
      const std::vector<long> head =
          integers(3); // binary: type, count, tags; text: tag, type, tags
      const long n = in_.binary ? std::max(in_.count(head[1]), 1L) : 1;
      for (long i = 0; i < n; ++i) {
        const long tag = in_.binary ? in_.integer() : head[0];
        std::vector<long> groups = integers(head[2]);
        groups.resize(!groups.empty() && groups[0] != 0 ? 1 : 0);
        element(tag, element_type(head[in_.binary ? 0 : 1]), groups);
      }
      left -= n;
    }
  }

  /// The number of blocks. The three totals that follow it are not needed.
  long count_4() {
    return in_.count(std::array{in_.size(), in_.size(), in_.size(), in_.size()}[0]);
  }

  void nodes_4() {
    for (long blocks = count_4(); blocks > 0; --blocks) {
      const std::vector<long> head = integers(3); // dimension, entity, parametric
      std::vector<long> tags(in_.count(in_.size()));
      std::generate(tags.begin(), tags.end(), [&] { return in_.size(); });
      for (const long tag : tags) {
        add_vertex(tag, in_.point());
        for (long i = 0; head[2] != 0 && i < head[0]; ++i)
          in_.real();
      }
    }
  }

  void elements_4() {
    for (long blocks = count_4(); blocks > 0; --blocks) {
      const std::vector<long> head = integers(3); // dimension, entity, type
      for (long n = in_.count(in_.size()); n > 0; --n)
        element(in_.size(), element_type(head[2]), groups_of_entity_[{head[0], head[1]}]);
    }
  }

  void add_vertex(long tag, const Coordinates &x) {
    if (!vertex_of_tag_.emplace(tag, mesh_.add_vertex(tag, x)).second)
      throw InputError("node " + std::to_string(tag) + " is defined twice.");
  }

  int vertex(long tag) const {
    const auto found = vertex_of_tag_.find(tag);
    if (found == vertex_of_tag_.end())
      throw InputError("node " + std::to_string(tag) + " is used, but not defined.");
    return found->second;
  }

  void element(long tag, const ElementType &type, const std::vector<long> &groups) {
    std::vector<int> nodes(type.n_nodes);
    for (int &node : nodes)
      node = vertex(version_ == 2 ? in_.integer() : in_.size());
    Element result{type.dimension, {nodes.begin(), nodes.begin() + type.n_corners}, tag};
    if (type.order > 1 && type.dimension > 1)
      add_middles(type, nodes);
    for (const long group : groups) // a negative tag only reverses the orientation
      members_[{type.dimension, group < 0 ? -(group + 1) % INT32_MAX + 1 : group}].push_back(
          static_cast<int>(mesh_.elements.size()));
    mesh_.elements.push_back(std::move(result));
  }

  void add_middles(const ElementType &type, const std::vector<int> &nodes) {
    if (type.order > 2)
      mesh_.note("the cells are of an order above 2. Their edges are taken as parabolas.");
    std::vector<double> along(type.order + 1);
    for (int i = 0; i <= type.order; ++i)
      along[i] = 1.0 * i / type.order;
    int next = type.n_corners;
    for (const std::string_view part : type.parts()) {
      std::vector<int> corners;
      for (const char corner : part)
        corners.push_back(nodes[corner - '0']);
      if (next == type.n_nodes || (type.order > 2 && part.size() > 2))
        break;
      Coordinates middle{};
      for (int i = 0; i <= type.order; ++i) {
        const int node = i == 0 ? corners[0] : (i == type.order ? corners[1] : nodes[next++]);
        for (int d = 0; d < 3; ++d)
          middle[d] += lagrange(along, i, 0.5) * mesh_.vertices[node][d];
      }
      mesh_.set_middle(corners, middle);
    }
  }

  Cursor &in_;
  MeshFile mesh_;
  std::unordered_map<long, int> vertex_of_tag_;
  int version_ = 0;
  std::map<Id, std::string> names_;
  std::map<Id, std::vector<long>> groups_of_entity_;
  std::map<Id, std::vector<int>> members_;
};

bool is_binary(std::string_view bytes) {
  const std::string head = fold(bytes.substr(0, 64));
  return head.rfind("$meshformat ", 0) == 0 && head.find(" 1 ", 12) <= 15;
}

} // namespace

MeshFile parse_gmsh(std::string_view bytes, const std::string &file) {
  const std::string text = is_binary(bytes) ? "" : decode(bytes);
  Cursor cursor(is_binary(bytes) ? bytes : text);
  try {
    return GmshReader(cursor).run();
  } catch (const InputError &error) {
    throw InputError(cursor.binary ? file : file + ":" + std::to_string(cursor.line_number()),
                     error.what());
  }
}

} // namespace multirate::internal
