#include "app/commands/commands.h"

#include "app/sections/sections.h"
#include "base/limits.h"
#include "base/stop_signals.h"
#include "base/text.h"
#include "output/result_folder.h"

#include <cmath>

namespace multirate::internal {
namespace {

using Ratio = std::vector<int>;

struct Level {
  Result result;
  double seconds;
};

/// The runs of one ratio.
struct Ladder {
  Ratio ratio;
  std::vector<Level> levels;

  std::string name() const {
    std::vector<std::string> parts;
    for (const int steps : ratio)
      parts.push_back(std::to_string(steps));
    return join(parts, ":");
  }
};

class ProgressOnly : public Observer {
public:
  ProgressOnly(Console &console, std::string task) : console_(console), task_(std::move(task)) {}
  void progressed(const std::string &, int done, int total) override {
    HostsStop::throw_if_wanted();
    console_.progress(task_, done, total);
  }

private:
  Console &console_;
  std::string task_;
};

std::vector<Ratio> read_ratios(const std::string &text, const Setup &setup) {
  const std::vector<std::string> names = setup.subproblems();
  std::vector<Ratio> ratios;
  if (text.empty()) {
    ratios.emplace_back();
    for (const std::string &name : names) {
      if (const Section clock = setup.parameters.subsection("Time").subsection(name);
          clock.find("Points") != nullptr)
        throw InputError(clock.require("Points").origin,
                         "a study needs equal steps in each slab. Give them with --ratios.");
      ratios[0].push_back(setup.time->clock(name).steps_per_slab);
    }
    return ratios;
  }
  for (const std::string &word : split(text)) {
    Ratio &ratio = ratios.emplace_back();
    for (const std::string &part : split(word, ':'))
      ratio.push_back(
          Values(Section()).count({"", part, "--ratios", {}}, 1, limits::steps_per_slab));
    if (ratio.size() != names.size())
      throw InputError("--ratios", quote(word) +
                                       " does not fit this physics. Give the steps per slab as " +
                                       join(names, ":") + ".");
  }
  return ratios;
}

/// Halves each slab `level` times. Growing slabs are halved on their geometric scale.
void double_slabs(const Setup &base, int level, Section &root) {
  const double n = std::ldexp(base.time->n_slabs(), level);
  if (n > limits::slabs)
    throw InputError("--levels", "the finest level would have " + to_text(n, 3) +
                                     " slabs, and the limit is " + to_text(limits::slabs, 3) +
                                     ". Use fewer levels.");
  Section &time = root.open("Time");
  if (!base.time->is_listed()) {
    time.set("Slabs", to_text(n), root.origin);
    time.set("Growth",
             to_text(std::pow(Values(root).number(time.require("Growth")), std::ldexp(1, -level))),
             root.origin);
    return;
  }
  std::vector<double> points;
  for (int slab = 0; slab < base.time->n_slabs(); ++slab)
    for (int i = 0; i < 1 << level; ++i)
      points.push_back(base.time->point(slab) + base.time->length(slab) * std::ldexp(i, -level));
  points.push_back(base.time->point(base.time->n_slabs()));
  write_time(TemporalMesh(points), root);
}

Section vary(const Setup &base, const Ratio &ratio, int level, bool refine_space) {
  Section root = base.parameters;
  double_slabs(base, level, root);
  const std::vector<std::string> names = base.subproblems();
  for (std::size_t s = 0; s < names.size(); ++s) {
    root.open("Time").open(names[s]).set("Points", "");
    root.open("Time").open(names[s]).set("Steps per slab", std::to_string(ratio[s]), "--ratios");
  }
  if (Section &mesh = root.open("Mesh"); refine_space) {
    if (const Entry *local = mesh.find("Local refinements"))
      throw InputError(local->origin,
                       "these belong to one mesh, which --refine-space would change. "
                       "Remove one of the two.");
    blaming("--levels", [&] {
      check_size(static_cast<double>(base.n_cells), base.system->dimension, level,
                 base.system->ranks.size());
    });
    mesh.set("Refinements", to_text(Values(root).number(mesh.require("Refinements")) + level),
             "--refine-space");
  }
  root.open("Adaptivity").entries.clear();
  return root;
}

struct Reference {
  double value = NAN;
  bool is_extrapolated = false;
  /// The series from which it is extrapolated by an assumed order, which its last level would echo.
  const Ladder *assumed_in = nullptr;
};

/// Richardson's extrapolation, with the observed order if three levels show one, or else `order`.
Reference extrapolate(const Ladder &series, const std::string &goal, int order) {
  const auto value = [&](int back) { return series.levels.rbegin()[back].result.goals.at(goal); };
  const double observed = series.levels.size() > 2 && value(0) != value(1)
                              ? (value(1) - value(2)) / (value(0) - value(1))
                              : 0;
  const bool assumes = !(observed > 1.2);
  return {value(0) + (value(0) - value(1)) / ((assumes ? std::ldexp(1, order) : observed) - 1),
          true, assumes ? &series : nullptr};
}

Reference reference_of(const Goal &goal, const Setup &base, const std::vector<Ladder> &all,
                       bool refine_space) {
  if (const auto given = base.references.find(goal.name); given != base.references.end())
    return {given->second};
  if (goal.type == Goal::Type::l2_error || goal.type == Goal::Type::nodal_l2_error)
    return {0};
  if (all[0].levels.size() < 2)
    return {};
  int order = refine_space ? 2 : 100;
  for (const auto &clock : base.time->clocks())
    order = std::min(order, goal_order(clock.second.element));
  const auto last_change = [&](const Ladder &series) {
    return series.levels.size() < all[0].levels.size()
               ? HUGE_VAL
               : std::abs(series.levels.back().result.goals.at(goal.name) -
                          series.levels.rbegin()[1].result.goals.at(goal.name));
  };
  const auto calmest = std::min_element(
      all.begin(), all.end(), [&](auto &a, auto &b) { return last_change(a) < last_change(b); });
  return extrapolate(*calmest, goal.name, order);
}

/// Empty for a number that is not known. With all digits unless told otherwise.
std::string text(double number, int digits = 0) {
  if (!std::isfinite(number))
    return "";
  return digits > 0 ? to_text(number, digits) : to_text(number);
}

/// Prints a goal's table, and returns its rows of study.csv.
std::string tabulate(const std::string &goal, const Reference &reference,
                     const std::vector<Ladder> &all, Console &console) {
  std::string csv;
  std::vector<std::vector<std::string>> rows{
      {"ratio", "slabs", "unknowns", "seconds", "value", "error", "order"}};
  for (const Ladder &series : all) {
    double before = 0;
    for (std::size_t level = 0; level < series.levels.size(); ++level) {
      const auto &[result, seconds] = series.levels[level];
      long unknowns = 0;
      for (const auto &count : result.unknowns)
        unknowns += count.second;
      const double value = result.goals.at(goal);
      const double error = std::abs(reference.value - value);
      const bool echoes = &series == reference.assumed_in && level + 1 == series.levels.size();
      constexpr double round_off = 1e-13; // of the value
      const double order =
          echoes || error <= round_off * std::abs(value) ? NAN : std::log2(before / error);
      before = error;
      const std::string slabs = std::to_string(result.time.n_slabs());
      rows.push_back({series.name(), slabs, std::to_string(unknowns), text(seconds, 3),
                      text(value, 12), text(error, 4), text(order, 3)});
      csv += join({csv_text(goal), series.name(), std::to_string(level), slabs,
                   std::to_string(unknowns), text(seconds), text(value), text(reference.value),
                   text(error), text(order)},
                  ",") +
             "\n";
    }
  }
  console.say("\nGoal " + goal +
              (std::isfinite(reference.value) ? ", against " + text(reference.value) : "") +
              (reference.is_extrapolated ? " (extrapolated)" : ""));
  console.table(rows);
  return csv;
}

} // namespace

void study_command(const Request &request, const Registry &registry) {
  Console console(false, request.listener);
  const Setup base = set_up(read_input(request.file, request.settings), registry, 1, console);
  if (base.system->description.goals.empty())
    throw InputError(request.file.string(),
                     "a study needs something to measure. Add a 'subsection Goal NAME'.");
  if (!base.settings.estimated_goal.empty())
    console.warn("a study sets the clocks itself, and leaves Adaptivity out.", "Note");
  std::vector<Ladder> all;
  for (const Ratio &ratio : read_ratios(request.ratios, base))
    all.push_back({ratio, {}});
  vary(base, all[0].ratio, request.levels - 1, request.refine_space); // refuses too many levels now
  const fs::path folder = request.folder();
  ResultFolder lock(folder);
  base.system->ranks.on_root([&] {
    lock.claim();
    lock.protect(Writer::study, inputs_of(base));
  });

  const auto table = [&](Console &shown_on) {
    std::string csv(study_header);
    for (const Goal &goal : base.system->description.goals)
      csv +=
          tabulate(goal.name, reference_of(goal, base, all, request.refine_space), all, shown_on);
    return csv;
  };
  const fs::path unfinished = folder / "study-unfinished.csv";
  Console muted = Console::muted();
  for (Ladder &series : all)
    for (int level = 0; level < request.levels; ++level) {
      const Stopwatch watch;
      const Setup setup =
          set_up(vary(base, series.ratio, level, request.refine_space), registry, 0, console);
      ProgressOnly observer(console, series.name() + " at level " + std::to_string(level));
      Progress progress;
      series.levels.push_back(
          {run_to_end(*setup.system, *setup.time, setup.settings, observer, progress, nullptr,
                      setup.phases ? &*setup.phases : nullptr),
           watch.seconds()});
      base.system->ranks.on_root([&] { write_atomically(unfinished, table(muted)); });
    }

  const std::string csv = table(console);
  base.system->ranks.on_root([&] {
    write_atomically(folder / "study.csv", csv);
    fs::remove(unfinished);
    for (const fs::path &picture : pictures_of(Writer::study, folder))
      fs::remove(picture);
    console.say("\nThe results are in " + folder.string());
    if (request.listener.warning) // a program that listens draws for itself
      return;
    if (const std::string obstacle = draw(folder, {"--study"}); !obstacle.empty())
      console.warn(obstacle);
  });
}

} // namespace multirate::internal
