#include "app/trials.h"

#include "app/driver.h"
#include "base/stop_signals.h"
#include "base/text.h"
#include "input/values.h"

#include <regex>

namespace multirate::internal {
namespace {

/// The first entry that uses one of the names, among those that shape the discrete problem.
const Entry *find_shaping(const Section &section, const std::set<std::string> &names,
                          bool shapes = false) {
  static const std::regex word("[A-Za-z_][A-Za-z_0-9]*");
  shapes = shapes || find_name({"Mesh", "Region", "Time", "Stage"}, section.word());
  for (const Entry &entry : section.entries)
    if ((shapes || find_name({"From", "Until", "Degree"}, entry.key)) &&
        !find_name({"File", "Element"}, entry.key))
      for (std::sregex_iterator match(entry.value.begin(), entry.value.end(), word), end;
           match != end; ++match)
        if (names.count(match->str()) > 0)
          return &entry;
  for (const Section &below : section.sections)
    if (const Entry *found =
            same_word(below.word(), "Line") ? nullptr : find_shaping(below, names, shapes))
      return found;
  return nullptr;
}

class ReadingsObserver : public Observer {
public:
  explicit ReadingsObserver(const Setup &setup)
      : misfit(setup.output.readings), setup_(setup), probes_(*setup.probes) {}

  void started(const SlabSequence &slabs, const Vector &state) override {
    const Slab instant = slabs.equilibrium();
    misfit.see(probes_,
               {instant,
                state,
                {state.begin(), state.begin() + static_cast<long>(instant.layout().size())}});
  }
  void solved(const SlabValues &values) override {
    HostsStop::throw_if_wanted();
    misfit.see(probes_, values);
  }
  void changed(int /*phase*/, const SpatialSystem &system) override {
    probes_.change_to(setup_.probes_of(system));
  }

  Misfit misfit;

private:
  const Setup &setup_;
  ProbeTable probes_;
};

} // namespace

Trials::Trials(const Setup &base, const Registry &registry, std::vector<std::string> constants,
               const std::string &origin)
    : parameters_(base.parameters), registry_(registry), names_(std::move(constants)) {
  if (base.settings.tolerance > 0)
    throw InputError(
        origin, "each value of a constant would get other clocks from Adaptivity/Tolerance. Refine "
                "first, and go on with the parameters.prm of that run.");
  parameters_.open("Adaptivity").set("Goal", "");
  parameters_.open("Adaptivity").set("Space", "false", origin);
  parameters_.warn = {};
  const std::map<std::string, double> given = Values(parameters_).constants();
  for (const std::string &name : names_) {
    Section unused = parameters_;
    set_constant(unused, name, "0", origin); // which refuses one that is not known
    values_.push_back(given.at(name));
    if (std::count(names_.begin(), names_.end(), name) > 1)
      throw InputError(origin, quote(name) + " stands twice. Remove one of the two.");
  }
  for (std::size_t k = 0; k < names_.size(); ++k) {
    Vector moved = values_;
    moved[k] += 1e-3 * (moved[k] == 0 ? 1 : moved[k]);
    std::set<std::string> changed;
    const Values others(with(moved));
    for (const auto &[name, value] : others.constants())
      if (value != given.at(name))
        changed.insert(name);
    if (const Entry *entry = find_shaping(parameters_, changed))
      throw InputError(origin,
                       quote(names_[k]) + " shapes the mesh, a region or the clocks, at " +
                           entry->origin +
                           ", so the results jump with it. Use a constant of its own there.");
  }
}

/// One that keeps its value keeps its formula, and so still follows the others.
Section Trials::with(const Vector &values) const {
  Section root = parameters_;
  for (std::size_t k = 0; k < names_.size(); ++k)
    if (values[k] != values_[k])
      set_constant(root, names_[k], to_text(values[k]), root.origin);
  return root;
}

Trials::Outcome Trials::run(const Vector &values) const {

  Console muted = Console::muted();
  Setup setup = set_up(with(values), registry_, 0, muted);
  setup.settings = for_differences(setup.settings, *setup.system);
  ReadingsObserver observer(setup);
  Progress progress;
  Result result = run_to_end(*setup.system, *setup.time, setup.settings, observer, progress,
                             nullptr, setup.phases ? &*setup.phases : nullptr);
  if (!observer.misfit.is_empty())
    result.goals["misfit"] = observer.misfit.value();
  return {result.goals, observer.misfit.residuals()};
}

} // namespace multirate::internal
