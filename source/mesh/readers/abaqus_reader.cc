// Reads the keywords of an Abaqus input file that describe the mesh.
#include "base/memory.h"
#include "base/text.h"
#include "mesh/readers/abaqus_model.h"
#include "mesh/readers/abaqus_syntax.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace multirate::internal {
namespace {

using namespace abaqus;
using Kind = Set::Kind;
using abaqus::Scope;

class AbaqusReader {
public:
  MeshFile run(std::string_view bytes, const std::string &file, const Include &include) {
    listener_ = {[this](const Keyword &each) { keyword(each); },
                 [this](const Fields &fields) { data(fields); },
                 [this](const std::string &text) { mesh_.note(text); }, file};
    scan(bytes, file, include, listener_);
    try {
      keyword({});
      if (n_open_ != 0)
        throw InputError("a *Part or an *Assembly does not end. The file is truncated.");
    } catch (const InputError &error) {
      throw InputError(listener_.place, error.what());
    }
    if (scopes_.size() == 1) // without instances, the parts stand where they are
      scopes_.insert(scopes_.end(), parts_.begin(), parts_.end());
    assemble(scopes_, file, mesh_);
    mention_kinds_of_elements();
    return std::move(mesh_);
  }

private:
  void keyword(const Keyword &next) {
    if (!pending_.empty())
      throw InputError("element " + pending_[0] + " lacks nodes. Is the file truncated?");
    keyword_ = next;
    n_lines_ = 0;
    set_ = nullptr;
    const std::string &name = keyword_.name;
    if (name == "part" || name == "instance" || name == "assembly" || name == "endpart" ||
        name == "endinstance" || name == "endassembly")
      change_scope();
    else if (name == "system")
      system_.clear();
    else if (name == "element")
      open_elements();
    else if (name == "node" && keyword_.has("nset"))
      open_set(Kind::nodes, "nset", Kind::nodes);
    else if (name == "nset")
      open_node_set();
    else if (name == "elset" && !is_bookkeeping(keyword_["elset"]))
      open_set(Kind::elements, "elset", Kind::elements);
    else if (name == "surface")
      open_surface();
    else
      mention_the_unused();
    if (name == "node") {
      frame_ = Frame::of_system(system_);
      scope_->nodes.push_back({listener_.place});
    }
  }

  /// meshio writes Gmsh's numbers of curves and surfaces as if they were a set of elements.
  static bool is_bookkeeping(const std::string &set) {
    return same_word(set, "gmsh:bounding_entities");
  }

  void mention_the_unused() {
    static const std::set<std::string> generators{"ngen",   "nfill", "ncopy",       "elgen",
                                                  "elcopy", "nmap",  "imperfection"};
    static const std::set<std::string> constraints{"equation",
                                                   "tie",
                                                   "mpc",
                                                   "coupling",
                                                   "kinematiccoupling",
                                                   "rigidbody",
                                                   "contact",
                                                   "contactpair",
                                                   "embeddedelement",
                                                   "transform",
                                                   "distributingcoupling",
                                                   "shelltosolidcoupling",
                                                   "foundation",
                                                   "modelchange"};
    static const std::set<std::string> members{"beamsection", "beamgeneralsection", "shellsection",
                                               "membranesection", "rebar"};
    if (generators.count(keyword_.name) > 0)
      throw InputError(keyword_.written + " is not supported. Write out all nodes and elements, " +
                       "as Abaqus/CAE does when it imports and exports the file.");
    if (keyword_.name == "tie")
      mesh_.note(keyword_.written +
                 " is not applied. Mesh/Glue = true joins all parts that touch.");
    else if (constraints.count(keyword_.name) > 0)
      mesh_.note(keyword_.written + " is not applied. Only nodes that cells share join them, " +
                 "and all conditions come from the parameter file.");
    if (keyword_.has("type") && edit_distance(keyword_.name, "element") <= 2)
      mesh_.note(keyword_.written +
                 " is not known, so its lines are left out. Did you mean *Element?");
    if (keyword_.name == "solidsection")
      has_section_of_line_ = has_section_of_line_ || has_lines_;
    if (members.count(keyword_.name) > 0)
      mesh_.note(keyword_.written + " is not applied: only the solid cells have a stiffness.");
  }

  void mention_kinds_of_elements() {
    const int dimension = mesh_.dimension();
    if (is_from_meshio_ && !mesh_.axisymmetry.empty())
      mesh_.axisymmetry +=
          ", though meshio gives that type to the quadrilaterals of a plane mesh too";
    if (has_plane_stress_ && dimension == 2)
      mesh_.note("the elements are for plane stress, but a 2D mesh is solved in plane strain.");
    if (has_section_of_line_ && dimension > 1)
      mesh_.note("the trusses have no stiffness here: they only name the faces that they lie on.");
  }

  void change_scope() {
    const std::string &name = keyword_.name;
    n_open_ += name.rfind("end", 0) == 0 ? -1 : 1;
    system_.clear();
    if (name == "part") {
      scope_ = &parts_.emplace_back(Scope{keyword_["name"]});
    } else if (name == "instance") {
      const auto part = find_name(names_of(parts_), keyword_["part"]);
      if (!part)
        throw InputError("the part " + quote(keyword_["part"]) + " is not defined above. " +
                         suggest(keyword_["part"], names_of(parts_)));
      if (find_name(names_of(scopes_), keyword_["name"]))
        throw InputError("each instance needs a name of its own. Add or change 'name='.");
      n_copied_ += static_cast<double>(parts_[*part].sets.size());
      for (const Scope::NodeBlock &block : parts_[*part].nodes)
        n_copied_ += static_cast<double>(block.nodes.size() + 1);
      check_memory(500 * n_copied_, 1, "the instances", "Use fewer or smaller ones.");
      scope_ = &scopes_.emplace_back(parts_[*part]);
      scope_->name = keyword_["name"];
    } else {
      scope_ = &scopes_.front();
    }
  }

  void open_set(Kind kind, const std::string &parameter, Kind from) {
    const std::string name = squeeze(keyword_[parameter]);
    if (name.empty())
      throw InputError(keyword_.written + " has no name. Add '" + parameter + "=NAME'.");
    const std::string &spelling = spellings_.emplace(fold(name), name).first->second;
    Set &set =
        scope_->sets.try_emplace({kind, fold(name)}, Set{kind, spelling, keyword_.has("internal")})
            .first->second;
    set_ = &set.blocks.emplace_back(Set::Block{listener_.place, keyword_["instance"], from});
    set_->number = ++n_set_blocks_;
  }

  void open_node_set() {
    open_set(Kind::nodes, "nset", keyword_.has("elset") ? Kind::elements : Kind::nodes);
    if (keyword_.has("elset"))
      set_->items.emplace_back(keyword_["elset"], "");
  }

  void open_surface() {
    const std::string type = spelled_out(keyword_["type"], {"element", "node"});
    if (keyword_.has("crop") || (!type.empty() && type != "element" && type != "node")) {
      mesh_.note("the surface " + quote(keyword_["name"]) +
                 " is left out, since it is not given by faces or nodes.");
      return;
    }
    const bool combines = keyword_.has("combine");
    open_set(Kind::surface, "name",
             combines ? Kind::surface : (type == "node" ? Kind::nodes : Kind::elements));
    set_->combine = spelled_out(keyword_["combine"], {"union", "intersection", "difference"});
    if (combines && !find_name({"union", "intersection", "difference"}, set_->combine))
      throw InputError("'combine' is union, intersection or difference.");
  }

  void open_elements() {
    const ElementType type = element_type(keyword_["type"]);
    scope_->elements.push_back({listener_.place, type});
    if (type.dimension == 0)
      mesh_.note("the elements of type " + quote(keyword_["type"]) +
                 " are left out, since they are no solid cells.");
    if (type.dimension == 1)
      has_lines_ = true;
    has_plane_stress_ = has_plane_stress_ || type.plane_stress;
    if (keyword_.has("elset"))
      open_set(Kind::elements, "elset", Kind::elements);
  }

  void data(const Fields &fields) {
    ++n_lines_;
    if (keyword_.name == "node")
      node(fields);
    else if (keyword_.name == "element")
      element(fields);
    else if (keyword_.name == "heading")
      is_from_meshio_ = is_from_meshio_ || fields[0].rfind("written by meshio", 0) == 0;
    else if (keyword_.name == "instance")
      place_instance(numbers(fields, 7));
    else if (keyword_.name == "system")
      for (const double x : numbers(fields, fields.size() > 3 ? 6 : 3))
        system_.push_back(x);
    else if (set_ != nullptr)
      members(fields);
  }

  /// Missing ones are zero.
  static std::vector<double> numbers(const Fields &fields, std::size_t n, std::size_t first = 0) {
    std::vector<double> result(n);
    for (std::size_t i = 0; i < n && first + i < fields.size(); ++i)
      result[i] = number(fields[first + i]);
    return result;
  }

  /// A translation, and then a rotation.
  void place_instance(const std::vector<double> &v) {
    const bool rotates = n_lines_ > 1 || v[6] != 0;
    if (rotates)
      scope_->frame.rotate({v[0], v[1], v[2]}, {v[3], v[4], v[5]}, v[6]);
    else
      scope_->frame.origin = {v[0], v[1], v[2]};
  }

  void node(const Fields &fields) {
    if (fields.size() < 2)
      throw InputError("a node has no coordinates. Is the file truncated?");
    const std::vector<double> v = numbers(fields, 3, 1);
    Coordinates x{v[0], v[1], v[2]};
    if (keyword_.has("system")) {
      const std::string system = spelled_out(keyword_["system"], {"r", "c", "s"}).substr(0, 1);
      const double angle = v[1] * M_PI / 180;
      const double radius = system == "s" ? v[0] * std::cos(v[2] * M_PI / 180) : v[0];
      if (system == "c" || system == "s")
        x = {radius * std::cos(angle), radius * std::sin(angle),
             system == "s" ? v[0] * std::sin(v[2] * M_PI / 180) : v[2]};
    }
    scope_->nodes.back().nodes.emplace_back(label(fields[0]), frame_(x));
    add_to_set(label(fields[0]));
  }

  void element(const Fields &fields) {
    Scope::ElementBlock &block = scope_->elements.back();
    if (block.type.dimension == 0) {
      if (to_number(fields[0]))
        block.labels.push_back(label(fields[0]));
      return;
    }
    pending_.insert(pending_.end(), fields.begin(), fields.end());
    if (static_cast<int>(pending_.size()) <= block.type.n_nodes)
      return; // it goes on in the next line
    if (block.type.is_beam && static_cast<int>(pending_.size()) == block.type.n_nodes + 2)
      pending_.pop_back();
    if (static_cast<int>(pending_.size()) > block.type.n_nodes + 1)
      throw InputError("element " + pending_[0] + " does not have the " +
                       std::to_string(block.type.n_nodes) + " nodes of its type.");
    block.labels.push_back(label(pending_[0]));
    add_to_set(block.labels.back());
    for (auto field = pending_.begin() + 1; field != pending_.end(); ++field)
      if (to_number(*field) || field->find('.') == std::string::npos) {
        block.labels.push_back(std::abs(label(*field)));
      } else {
        block.foreign.push_back(*field);
        block.labels.push_back(-static_cast<long>(block.foreign.size()));
      }
    pending_.clear();
  }

  void add_to_set(long member) {
    if (set_ == nullptr)
      return;
    if (!set_->ranges.empty() && set_->ranges.back()[1] + 1 == member)
      ++set_->ranges.back()[1];
    else
      set_->ranges.push_back({member, member, 1});
  }

  void members(const Fields &fields) {
    if (keyword_.has("generate")) {
      const long step = fields.size() > 2 ? label(fields[2]) : 1;
      if (fields.size() < 2 || step < 1)
        throw InputError("'generate' needs a first label, a last one and a positive step.");
      set_->ranges.push_back({label(fields[0]), label(fields[1]), step});
    } else if (keyword_.name == "surface" && set_->combine.empty()) {
      set_->items.emplace_back(fields[0], fields.size() > 1 ? fold(fields[1]) : "");
    } else {
      for (const std::string &field : fields)
        if (!field.empty())
          set_->items.emplace_back(field, "");
    }
  }

  MeshFile mesh_;
  Listener listener_;
  std::vector<Scope> parts_, scopes_{Scope{}};
  Scope *scope_ = &scopes_.front();
  std::map<std::string, std::string> spellings_; ///< The first of each name.
  std::vector<double> system_;
  bool has_lines_ = false, has_plane_stress_ = false, is_from_meshio_ = false;
  bool has_section_of_line_ = false; ///< Without a section, lines are how Gmsh names faces.
  int n_open_ = 0, n_set_blocks_ = 0;
  double n_copied_ = 0;

  // The block that is being read.
  Keyword keyword_;
  int n_lines_ = 0;
  Set::Block *set_ = nullptr;
  Frame frame_;
  Fields pending_;
};

} // namespace

MeshFile parse_abaqus(std::string_view bytes, const std::string &file, const Include &include) {
  return AbaqusReader().run(bytes, file, include);
}

} // namespace multirate::internal
