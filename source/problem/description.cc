#include <multirate/problem/internal/description.h>

#include "base/text.h"

#include <multirate/base/error.h>

#include <numeric>

namespace multirate::internal {
namespace {

template <typename Item>
void check_new_name(const std::vector<Item> &items, const std::string &name,
                    const std::string &what) {
  for (const Item &item : items)
    if (same_word(item.name, name))
      throw InputError("two " + what + " are named " + quote(name) + ". Rename one of them.");
}

} // namespace

Subproblem Description::add_subproblem(const std::string &name, const Region &cells) {
  check_new_name(subproblems, name, "subproblems");
  if (same_word(name, "total"))
    throw InputError("a summary calls the sum over the subproblems 'total'. Rename this one.");
  if (cells.kind() != Region::Kind::cells || cells.empty())
    throw InputError("the subproblem " + quote(name) + " needs a region with cells to live on.");
  subproblems.push_back({name, cells});
  return {static_cast<int>(subproblems.size()) - 1};
}

Field Description::add_field(FieldEntry entry) {
  check_new_name(fields, entry.name, "fields");
  fields.push_back(std::move(entry));
  return {static_cast<int>(fields.size()) - 1, fields.back().n_components};
}

void Description::add_goal(Goal goal) {
  check_new_name(goals, goal.name, "goals");
  if (!goal.outputs.empty() && goal.type != Goal::Type::integral)
    throw InputError(origin(goal), "the goal " + quote(goal.name) +
                                       " has an output, which only the type 'integral' takes. "
                                       "Change the type, or name a field.");
  if (goal.fields.empty() && goal.outputs.empty())
    throw InputError("the goal " + quote(goal.name) + " has no field. Give it at least one.");
  for (auto a = goal.fields.begin(); a != goal.fields.end(); ++a)
    for (auto b = goal.fields.begin(); b != a; ++b)
      if (a->field == b->field && (a->index == b->index || std::min(a->index, b->index) < 0))
        throw InputError(origin(goal), "the goal " + quote(goal.name) + " has the " +
                                           fields.at(a->field).name +
                                           " twice. Remove one of the two.");
  goals.push_back(std::move(goal));
}

void Description::add_goal_form(const std::string &name, GoalForm form) {
  if (goal_forms.count(name) == 0)
    throw std::invalid_argument("There is no goal " + quote(name) +
                                " with a form to add to. Call add_goal() first.");
  goal_forms.emplace(name, std::move(form));
}

void Description::add_output(Output output) {
  check_new_name(outputs, output.name, "outputs");
  check_new_name(fields, output.name, "fields or outputs");
  outputs.push_back(std::move(output));
}

bool Description::has_form(const Goal &goal) const {
  return goal_forms.count(goal.name) > 0 || goal.section || !goal.outputs.empty() ||
         std::any_of(goal.fields.begin(), goal.fields.end(),
                     [&](const Component &each) { return follows_cells(goal, each.field); });
}

bool Description::is_displacement(int field) const {
  return std::count(counted_from_rest.begin(), counted_from_rest.end(), field) > 0 ||
         same_word(fields[field].name, "displacement");
}

int Description::least_degree() const {
  int least = fields.at(0).degree;
  for (const FieldEntry &field : fields)
    least = field.kind == SpaceKind::global ? least : std::min(least, field.degree);
  return least;
}

int Description::coarsening(int field) const {
  const FieldEntry &entry = fields[field];
  const std::string &owner = subproblems[entry.mesh_of < 0 ? entry.subproblem : entry.mesh_of].name;
  int most = 0;
  int own = 0;
  for (const auto &[name, times] : own_refinements) {
    most = std::max(most, times);
    own = same_word(name, owner) ? times : own;
  }
  return entry.kind == SpaceKind::global ? 0 : most - own;
}

int Description::mesh_motion(int field) const {
  for (const auto &[motion, is_followed] : motions)
    if ((is_followed || fields[motion].auxiliary) &&
        fields[motion].subproblem == fields[field].subproblem)
      return motion;
  return -1;
}

bool Description::follows(int field) const {
  return std::any_of(equalities.begin(), equalities.end(), [field](const Equality &equality) {
    return equality.field == field && equality.receiver < 0;
  });
}

std::vector<int> Description::components(const Component &component) const {
  std::vector<int> result(component.index < 0 ? fields.at(component.field).n_components : 1);
  std::iota(result.begin(), result.end(), std::max(component.index, 0));
  return result;
}

std::string Description::name(int field, int component) const {
  return fields[field].is_vector ? fields[field].name + " " + "xyz"[component] : fields[field].name;
}

std::vector<Description::Quantity> Description::quantities(int dimension) const {
  std::vector<Quantity> all;
  for (int i = 0; i < static_cast<int>(outputs.size()); ++i) {
    const Output &output = outputs[i];
    if (output.n_components == 1)
      all.push_back({output.name, i, 0, true});
    for (int c = 0; output.n_components == 3 && c < dimension; ++c)
      all.push_back({output.name + " " + "xyz"[c], i, c, true});
    if (output.n_components == 3)
      all.push_back({output.name + " normal", i, -1, false});
    for (int c = 0; output.n_components == 9 && c < 9; ++c)
      if (const int a = c / 3, b = c % 3; a == b || std::max(a, b) < dimension)
        all.push_back({output.name + " " + "xyz"[a] + "xyz"[b], i, c, a <= b || !output.symmetric});
  }
  return all;
}

std::string Description::origin(const Goal &goal) const {
  const auto found = origins.goals.find(goal.name);
  return found == origins.goals.end() ? "" : found->second;
}

} // namespace multirate::internal
