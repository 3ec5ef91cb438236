#include <multirate/problem/input.h>

#include "base/limits.h"
#include "base/text.h"
#include "input/values.h"

#include <multirate/base/error.h>

namespace multirate {

using namespace internal;
using Kind = Region::Kind;

namespace {

Entry model_entry(const Section &root, const Key &key) {
  if (key.section != "Model")
    throw std::invalid_argument("The key " + quote(key.name) +
                                " belongs to regions. Read it with coefficient() or settings().");
  const Section section = root.subsection(key.section);
  if (section.find(key.name) == nullptr && !key.fallback.empty())
    return {key.name, key.fallback, root.origin + ": " + key.section + "/" + key.name, {}};
  return section.require(key.name);
}

} // namespace

int Input::degree() const {
  return Values(*root_).count(model_entry(*root_, {"Model", "Degree", "", "1"}), 1,
                              limits::spatial_degree);
}

double Input::start_time() const {
  const Values values(*root_);
  const Section time = root_->subsection("Time");
  double start = time.find("Start") != nullptr ? values.number(time.require("Start")) : 0;
  if (const Entry *points = time.find("Points"))
    start = values.number({points->key, split(points->value).at(0), points->origin, {}});
  return start;
}

bool Input::starts_from_rest() const {
  const Section initial = root_->subsection("Initial values");
  return initial.find("From") != nullptr && same_word(initial.find("From")->value, "rest");
}

bool Input::is_last_phase() const { return root_->is_last_phase && !anything_; }

Region Input::cells(const std::string &name) const { return needed(name, {Kind::cells}); }

Region Input::faces(const std::string &name) const {
  return needed(name, {Kind::faces, Kind::points});
}

std::optional<Region> Input::faces_of(const Key &key) const {
  const Section model = root_->subsection("Model");
  const Entry *entry = model.find(key.name);
  if (entry == nullptr)
    return std::nullopt;
  return regions_->find_all(squeeze(entry->value), {Kind::faces}, entry->origin);
}

Region Input::needed(const std::string &name, const std::vector<Kind> &kinds) const {
  try {
    const Region &region = regions_->find(name, kinds);
    if (!region.ambiguity().empty())
      warn(root_->origin, region.ambiguity());
    return region;
  } catch (const InputError &error) {
    throw InputError(root_->subsection("Region " + name).origin,
                     std::string(error.what()) + " This physics needs the region: name it in the " +
                         "mesh file, or add a 'subsection Region " + name + "'.");
  }
}

void Input::refuse(const std::string &subsection, const std::string &message) const {
  if (!anything_)
    throw InputError(root_->subsection(subsection).origin, message);
}

Region Input::region_of(const Section &section) const {
  const bool material = same_word(section.word(), "Material");
  if (!material && !same_word(section.word(), "Boundary")) {
    const Entry &point = section.require("Point");
    return {point.origin, {Values(*root_).point(point, dimension_)}};
  }
  const std::vector<Kind> kinds =
      material ? std::vector{Kind::cells} : std::vector{Kind::faces, Kind::points};
  Region region = regions_->find_all(section.name(), kinds, section.origin);
  if (!region.ambiguity().empty())
    warn(section.origin, region.ambiguity());
  return region;
}

std::vector<Input::Setting> Input::settings(const Key &key, int axis) const {
  if (key.section == "Model")
    throw std::invalid_argument(
        "The key " + quote(key.name) +
        " belongs to no region. Read it with number(), numbers() or flag().");
  const std::vector<std::string> names = key.names(dimension_);
  const Values values(*root_);
  std::vector<Setting> result;
  int order = 0;
  for (const Section *section : root_->all(key.section)) {
    const Region region = region_of(*section);
    const bool single = !same_word(key.section, "Material") && !same_word(key.section, "Boundary");
    if (axis < static_cast<int>(names.size()))
      if (const Entry *entry = single ? &section->require(names[axis]) : section->find(names[axis]))
        result.push_back(
            {region,
             values.expression(*entry, {dimension_, key.time, {}, key.arguments, key.range, ""}),
             order,
             section->find("From") != nullptr && !single ? values.number(section->require("From"))
                                                         : -HUGE_VAL});
    ++order;
  }
  return result;
}

std::vector<Input::Text> Input::texts(const Key &key) const {
  std::vector<Text> result;
  for (const Section *section : root_->all(key.section))
    if (const Entry *entry = section->find(key.name))
      result.push_back({region_of(*section), entry->value, entry->origin});
  return result;
}

std::vector<double> Input::numbers(const Text &text) const {
  return Values(*root_).numbers({"", text.value, text.origin, {}});
}

std::vector<Input::Item> Input::items(const std::string &section) const {
  std::vector<Item> result;
  const auto values = std::make_shared<Values>(*root_);
  for (const Section *own : root_->all(section))
    result.push_back({own->name(), own->origin,
                      [=](const Key &key) -> std::optional<Expression> {
                        if (own->find(key.name) == nullptr)
                          return std::nullopt;
                        return values->expression(
                            own->require(key.name),
                            {key.time ? dimension_ : 0, key.time, {}, {}, key.range, ""});
                      },
                      [=](const Key &key) -> std::optional<Coordinates> {
                        if (own->find(key.name) == nullptr)
                          return std::nullopt;
                        return values->point(own->require(key.name), dimension_);
                      }});
  return result;
}

bool Input::is_set(const Key &key) const {
  return root_->subsection(key.section).find(key.name) != nullptr;
}

Coefficient Input::coefficient(const Key &key, int axis) const {
  const bool is_load = same_word(key.section, "Boundary");
  Coefficient result;
  if (!key.fallback.empty())
    result = Expression(
        key.fallback,
        {dimension_, key.time, {}, key.arguments, key.range, "the default of " + key.name});
  else if (!is_load)
    result = Coefficient::required([name = key.names(3).at(axis), origin = root_->origin,
                                    dimension = dimension_](const Place &at) -> double {
      throw MissingValue(origin + ": Material/" + name,
                         "this key has no value at " + describe(at.x, dimension) +
                             ". Set it in a Material subsection that covers this cell.");
    });
  for (const Setting &setting : settings(key, axis))
    if (is_load && key.adds)
      result.add(setting.region, setting.value);
    else
      result.set(setting.region, setting.value);
  return result;
}

VectorCoefficient Input::vector_coefficient(const Key &key) const {
  VectorCoefficient result;
  for (int axis = 0; axis < dimension_; ++axis)
    result[axis] = coefficient(key, axis);
  return result;
}

double Input::number(const Key &key) const {
  return anything_ && key.fallback.empty()
             ? 1
             : Values(*root_).number(model_entry(*root_, key), key.range);
}

std::optional<Expression> Input::expression(const Key &key) const {
  if (anything_ ||
      (key.fallback.empty() && root_->subsection(key.section).find(key.name) == nullptr))
    return std::nullopt;
  return Values(*root_).expression(model_entry(*root_, key),
                                   {dimension_, false, {}, {}, key.range, ""});
}

std::optional<Expression> Input::initial_value(const std::string &name) const {
  const Section initial = root_->subsection("Initial values");
  if (anything_ || initial.find(name) == nullptr)
    return std::nullopt;
  const Values values(*root_);
  const Expression given =
      values.expression(initial.require(name), {dimension_, true, {}, {}, {}, ""});
  if (!given.depends_on_time())
    return given;
  return Expression(
      [given, start = start_time()](const Coordinates &x, double) { return given(x, start); },
      false);
}

Coordinates Input::numbers(const Key &key) const {
  if (anything_ || to_number(model_entry(*root_, key).value) == 0.0)
    return {};
  return Values(*root_).point(model_entry(*root_, key), dimension_);
}

std::size_t Input::choice(const Key &key, const std::vector<std::string> &words) const {
  return anything_ && key.fallback.empty() ? 0 : Values::choice(model_entry(*root_, key), words);
}

std::string Input::origin(const Key &key) const {
  return anything_ ? "" : model_entry(*root_, key).origin;
}

void Input::warn(const std::string &origin, const std::string &message) const {
  if (root_->warn && !anything_)
    root_->warn(origin.empty() ? message : origin + ": " + message);
}

void Input::report_use(const std::string &origin, bool is_used, const std::string &message) const {
  if (!root_->unused || anything_)
    return;
  std::string &warning = root_->unused->try_emplace(origin, origin + ": " + message).first->second;
  if (is_used)
    warning.clear();
}

std::optional<bool> Input::flag_or(const Key &key, const std::string &word) const {
  if (anything_ && key.fallback.empty())
    return false;
  const Entry entry = model_entry(*root_, key);
  return same_word(entry.value, word) ? std::nullopt
                                      : std::optional(Values(*root_).flag(entry, {word}));
}

bool Input::flag(const Key &key) const {
  return anything_ && key.fallback.empty() ? false : Values(*root_).flag(model_entry(*root_, key));
}

} // namespace multirate
