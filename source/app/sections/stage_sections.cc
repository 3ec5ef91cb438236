#include "app/sections/stage_sections.h"

#include "app/sections/sections.h"
#include "base/text.h"
#include "input/values.h"

namespace multirate::internal {
namespace {

bool has_window(const Section &section) {
  return find_name({"Material", "Boundary"}, section.word()).has_value();
}

/// For a subsection that holds only for a time.
void refuse_periodic(const Section &section) {
  if (const Entry *periodic = section.find("Periodic with"))
    throw InputError(periodic->origin, "faces are periodic at all times. Move this key to a "
                                       "subsection without 'From' and 'Until'.");
}

BuildStage read_stage(const Section &section, const Values &values) {
  BuildStage stage{section.name(), values.number(section.require("Start"))};
  stage.origin = section.origin;
  if (const Entry *end = section.find("End");
      end != nullptr && (stage.end = values.number(*end)) < stage.start)
    throw InputError(end->origin,
                     "a stage cannot end before its start, " + to_text(stage.start) + ".");
  return stage;
}

} // namespace

double read_moment(const Entry &entry, const Section &root) {
  for (const Section *stage : root.all("Stage"))
    if (same_word(stage->name(), squeeze(entry.value)))
      return Values(root).number(stage->require("Start"));
  try {
    return Values(root).number(entry);
  } catch (const InputError &error) {
    throw InputError(error.what() + std::string(" Give a time, or the name of a stage."));
  }
}

Schedule::Schedule(Section &root, TemporalMesh &time) {
  for (const Section *section : root.all("Stage"))
    stages_.push_back(read_stage(*section, Values(root)));
  Times times = times_of_stages();
  for (const Section &section : root.sections) {
    const Entry *from = has_window(section) ? section.find("From") : nullptr;
    const Entry *until = has_window(section) ? section.find("Until") : nullptr;
    if (from != nullptr)
      times.emplace_back(&(windows_[section.title].from = read_moment(*from, root)), from->origin);
    if (until != nullptr)
      times.emplace_back(&(windows_[section.title].until = read_moment(*until, root)),
                         until->origin);
    if (until != nullptr && windows_[section.title].until <= windows_[section.title].from)
      throw InputError(until->origin,
                       "this is not later than 'From', so the subsection would never hold.");
    if (from != nullptr && same_word(section.word(), "Material") && later_material_.empty())
      later_material_ = from->origin;
    if (windows_.count(section.title) > 0)
      refuse_periodic(section);
  }
  if (meet(times, time))
    write_time(time, root);
  const double end = time.point(time.n_slabs());
  for (const auto &[t, origin] : times)
    if (*t > end || (*t == end && std::any_of(stages_.begin(), stages_.end(),
                                              [t = t](auto &stage) { return &stage.start == t; })))
      root.warn(origin + ": the run ends at t = " + to_text(end) +
                ", before this is done. Prolong it, if that is not meant.");
}

Schedule::Schedule(std::vector<BuildStage> stages, TemporalMesh &time)
    : stages_(std::move(stages)) {
  for (const BuildStage &stage : stages_)
    if (stage.end < stage.start)
      throw InputError(stage.origin, "the stage " + quote(stage.name) + " ends before its start.");
  meet(times_of_stages(), time);
}

Schedule::Times Schedule::times_of_stages() {
  Times times;
  for (BuildStage &stage : stages_)
    times.insert(times.end(), {{&stage.start, stage.origin}, {&stage.end, stage.origin}});
  return times;
}

bool Schedule::meet(const Times &times, TemporalMesh &time) {
  bool has_changed = false;
  for (const auto &[t, origin] : times)
    has_changed = end_slab_at(*t, time, origin) || has_changed;
  std::set<double> changes;
  for (const BuildStage &stage : stages_)
    changes.insert(stage.start);
  for (const auto &window : windows_)
    changes.insert({window.second.from, window.second.until});
  std::copy_if(changes.begin(), changes.end(), std::back_inserter(changes_),
               [&](double t) { return std::isfinite(t) && t < time.point(time.n_slabs()); });
  return has_changed;
}

Phases Schedule::phases(const Section &root, const Regions &regions) const {
  Phases result = phases();
  auto stage = result.stages.begin();
  for (const Section *section : root.all("Stage")) {
    for (const auto &[key, cells] : {std::pair{"Remove", &stage->remove}, {"Add", &stage->add}})
      if (const Entry *entry = section->find(key))
        *cells = regions.find_all(squeeze(entry->value), {Region::Kind::cells}, entry->origin);
    for (const Section *boundary : root.all("Boundary"))
      if (!stage->remove && !stage->add && find_name(split(boundary->name()), stage->name))
        throw InputError(boundary->origin,
                         "the stage " + quote(stage->name) +
                             " neither removes nor adds cells, so it has no faces. Name a region "
                             "of faces, and start it with 'From'.");
    ++stage;
  }
  return result;
}

Section Schedule::during(const Section &root, double t) const {
  Section result = root;
  result.sections.clear();
  result.is_last_phase = changes_.empty() || t >= changes_.back();
  std::multimap<double, Section> materials; // one that starts later wins, wherever it stands
  for (const Section &section : root.sections) {
    const auto found = windows_.find(section.title);
    const Window window = found == windows_.end() ? Window() : found->second;
    const auto keep = [&](const std::string &names, double from) {
      if (t < from || t >= window.until)
        return;
      Section own = section;
      own.title = section.word() + " " + names;
      own.set("From", std::isfinite(from) ? to_text(from) : "", section.origin);
      if (same_word(section.word(), "Material"))
        materials.emplace(from, std::move(own));
      else
        result.sections.push_back(std::move(own));
    };
    if (!has_window(section)) {
      result.sections.push_back(section);
      continue;
    }
    std::vector<std::string> others;
    for (const std::string &name : split(section.name()))
      if (const auto stage = find_name(names_of(stages_), name);
          stage && same_word(section.word(), "Boundary"))
        keep(name, std::max(window.from, stages_[*stage].start));
      else
        others.push_back(name);
    if (!others.empty())
      keep(others.size() == split(section.name()).size() ? section.name() : join(others),
           window.from);
  }
  for (auto &material : materials)
    result.sections.push_back(std::move(material.second));
  return result;
}

} // namespace multirate::internal
