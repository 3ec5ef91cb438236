#include "app/sensitivity.h"

#include "adapt/differences.h"
#include "adapt/lagrangian.h"
#include "app/driver.h"
#include "app/sections/sections.h"
#include "app/trials.h"
#include "base/text.h"
#include "input/values.h"

namespace multirate::internal {
namespace {

/// The wanted goals, for some values of the constants.
using GoalValues = std::function<Vector(const Vector &constants)>;

bool is_misfit(const Setup &setup, const std::string &goal) {
  return goal == "misfit" && !setup.output.readings.empty();
}

/// What the adjoint does not pass through, or nothing.
std::string obstacle_in(const Setup &setup, const std::vector<std::string> &goals) {
  if (setup.phases)
    return "stages";
  if (setup.system->has_history())
    return "a history at quadrature points";
  for (const std::string &goal : goals)
    for (const Reading &reading : setup.output.readings)
      if (is_misfit(setup, goal) && setup.probes->series()[reading.column].terms.empty())
        return "the readings of " + quote(setup.probes->series()[reading.column].name);
  return "";
}

int index_of_goal(const Setup &setup, const std::string &goal) {
  return static_cast<int>(*find_name(names_of(setup.system->description.goals), goal));
}

/// They refer to the setup.
std::vector<Objective> objectives_of(const Setup &setup, const std::vector<std::string> &goals) {
  const Objective misfit = [&setup](const SlabValues &values, GoalGradient *gradient) {
    return misfit_on(values, setup.output.readings, *setup.probes, gradient);
  };
  std::vector<Objective> objectives(goals.size(), misfit);
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (!is_misfit(setup, goals[g]))
      objectives[g] = objective_of(index_of_goal(setup, goals[g]), setup.time->n_slabs());
  return objectives;
}

GoalValues by_adjoint(const Setup &setup, const Trials &trials,
                      const std::vector<std::string> &goals) {
  const auto lagrangian = std::make_shared<const Lagrangian>(
      *setup.system, *setup.time, context_for(*setup.system, setup.settings),
      objectives_of(setup, goals));
  return [&, lagrangian](const Vector &constants) {
    Setup varied{trials.with(constants)};
    varied.parameters.warn = [](const std::string &) {};
    varied.system = setup.rebuild(varied.parameters);
    varied.time = setup.time;
    read_options(varied);
    Vector values = lagrangian->at(*varied.system, objectives_of(varied, goals));
    for (std::size_t g = 0; g < goals.size(); ++g)
      if (!is_misfit(setup, goals[g]))
        values[g] =
            goal_value(varied.system->description.goals[index_of_goal(setup, goals[g])], values[g]);
    return values;
  };
}

GoalValues by_runs(const Trials &trials, const std::vector<std::string> &goals) {
  return [&](const Vector &constants) {
    const Trials::Outcome outcome = trials.run(constants);
    Vector values(goals.size());
    std::transform(goals.begin(), goals.end(), values.begin(),
                   [&](const std::string &goal) { return outcome.goals.at(goal); });
    return values;
  };
}

} // namespace

std::function<decltype(RunFacts::gradients)(Console &)> plan_gradients(const Setup &setup,
                                                                       const Registry &registry) {
  const Section section = setup.parameters.subsection("Sensitivity");
  if (section.find("Goals") == nullptr && section.find("Constants") == nullptr)
    return {};
  std::vector<std::string> known = names_of(setup.system->description.goals);
  if (!setup.output.readings.empty())
    known.emplace_back("misfit");
  std::vector<std::string> goals;
  const Entry &wanted = section.require("Goals");
  for (const std::string &name : split(wanted.value))
    goals.push_back(known[Values::choice({wanted.key, name, wanted.origin, {}}, known)]);
  const Entry &constants = section.require("Constants");

  return
      [&setup, goals, trials = Trials(setup, registry, split(constants.value), constants.origin)](
          Console &console) {
        const std::string obstacle = obstacle_in(setup, goals);
        if (!obstacle.empty())
          console.warn(
              "the adjoint does not pass through " + obstacle +
                  ", so the derivatives are differences, from two more runs for each constant.",
              "Note");
        const GoalValues values_at =
            obstacle.empty() ? by_adjoint(setup, trials, goals) : by_runs(trials, goals);
        const Vector here = values_at(trials.values());
        decltype(RunFacts::gradients) gradients;
        const int n = static_cast<int>(trials.names().size());
        for (int k = 0; k < n; ++k) {
          const auto varied = [&](double value) {
            Vector values = trials.values();
            values[k] = value;
            return values_at(values);
          };
          const Vector slopes = differentiate(varied, trials.values()[k], here,
                                              obstacle.empty() ? Source::lagrangian : Source::runs);
          for (std::size_t g = 0; g < goals.size(); ++g)
            gradients[goals[g]][trials.names()[k]] = slopes[g];
          console.progress("differentiating", k + 1, n);
        }
        return gradients;
      };
}

} // namespace multirate::internal
