#include "app/sensitivity.h"

#include "app/sections/sections.h"
#include "base/text.h"
#include "input/values.h"

namespace multirate::internal {
namespace {

/// What the adjoint does not pass through, or nothing.
std::string obstacle_in(const Setup &setup, const std::vector<std::string> &goals) {
  if (setup.phases)
    return "stages";
  if (std::find(goals.begin(), goals.end(), "misfit") != goals.end())
    for (const Reading &reading : setup.output.readings)
      if (setup.probes->series()[reading.column].terms.empty())
        return "the readings of " + quote(setup.probes->series()[reading.column].name);
  return "";
}

Objective misfit_of(Setup varied) {
  read_options(varied);
  return [own = std::make_shared<const Setup>(std::move(varied))](const SlabValues &values,
                                                                  GoalGradient *gradient) {
    return misfit_on(values, own->output.readings, *own->probes, gradient);
  };
}

class ProgressLine : public Observer {
public:
  explicit ProgressLine(Console &console) : console_(console) {}
  void progressed(const std::string &task, int done, int total) override {
    console_.progress(task, done, total);
  }

private:
  Console &console_;
};

} // namespace

std::unique_ptr<Sensitivity> Sensitivity::read(const Setup &setup, const Registry &registry) {
  const Section section = setup.parameters.subsection("Sensitivity");
  if (section.find("Goals") == nullptr && section.find("Constants") == nullptr)
    return nullptr;
  std::vector<std::string> known = names_of(setup.system->description.goals);
  if (!setup.output.readings.empty())
    known.emplace_back("misfit");
  std::vector<std::string> goals;
  const Entry &wanted = section.require("Goals");
  for (const std::string &name : split(wanted.value))
    goals.push_back(known[Values::choice({wanted.key, name, wanted.origin, {}}, known)]);
  const Entry &constants = section.require("Constants");
  return std::make_unique<Sensitivity>(
      setup, goals, Trials(setup, registry, split(constants.value), constants.origin));
}

Sensitivity::Sensitivity(const Setup &setup, std::vector<std::string> goals, Trials trials)
    : setup_(setup), goals_(std::move(goals)), trials_(std::move(trials)),
      family_{trials_.names(), trials_.values(), setup.system, *setup.time, {}, {}} {
  const auto parameters = [this](const Vector &values) {
    Section root = trials_.with(values);
    root.warn = [](const std::string &) {};
    return root;
  };
  family_.describe = [=, &setup](const Vector &values) {
    return setup.describe(parameters(values));
  };
  family_.run = [this](const Vector &values) { return trials_.run(values).goals; };
  family_.misfit = [=, &setup](const Vector &values, const auto &system) {
    return misfit_of({parameters(values), system, setup.time});
  };
  family_.obstacle = obstacle_in(setup, goals_);
}

Observer &Sensitivity::watch(Observer &observer) {
  return family_.has_adjoint() ? run_.emplace(setup_.system->ranks, observer) : observer;
}

decltype(RunFacts::gradients) Sensitivity::gradients(Console &console) const {
  ProgressLine line(console);
  return find_gradients(family_, goals_, run_ ? &*run_ : nullptr,
                        context_for(*setup_.system, setup_.settings), line,
                        [&](const std::string &text) { console.warn(text, "Note"); });
}

} // namespace multirate::internal
