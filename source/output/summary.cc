#include "output/summary.h"

#include "base/text.h"
#include "mesh/region_kinds.h"
#include "solver/solver_names.h"

#include <nlohmann/json.hpp>
#include <sys/resource.h>

#include <cmath>

namespace multirate::internal {

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024e-6 * static_cast<double>(usage.ru_maxrss);
}

void write_summary(const fs::path &folder, const Result &result, const RunFacts &facts) {
  using Json = nlohmann::ordered_json;
  Json summary{{"format", 1}, {"goals", result.goals}};
  if (!facts.gradients.empty())
    summary["gradients"] = facts.gradients;
  for (const auto &[name, value] : result.limits)
    summary[column_name(name)] = value;
  if (result.estimate) {
    summary["estimate"] = result.estimate->subproblems;
    if (facts.error_in_space) {
      summary["estimate"]["space"] = *facts.error_in_space;
      summary["estimate"]["time"] = result.estimate->total;
    }
    summary["estimate"]["total"] = result.estimate->total + facts.error_in_space.value_or(0);
    summary["adaptivity"] = {{"cycles", result.estimate->cycles},
                             {"tolerance_met", result.estimate->tolerance_met}};
  }
  summary["regions"] = {{"cells", Json::object()}, {"faces", Json::object()}};
  for (const auto &[name, kind, measure] : facts.regions)
    summary["regions"][name_of(kind)][name] = measure;
  summary["cells"] = facts.n_cells;
  if (facts.axisymmetric)
    summary["axisymmetric"] = true;
  summary["slabs"] = result.time.n_slabs();
  long total = 0;
  for (const std::string &name : facts.subproblems) {
    summary["steps"][name] = result.time.n_steps(name);
    summary["unknowns"][name] = result.unknowns.at(name);
    total += result.unknowns.at(name);
  }
  summary["unknowns"]["total"] = total;
  summary["solver"] = {{"type", name_of(result.solver)},
                       {"iterations", result.iterations},
                       {"inner_iterations", result.inner_iterations},
                       {"newton_iterations", result.newton_iterations},
                       {"factorizations", result.seconds.n_factorizations}};
  summary["ranks"] = facts.ranks;
  summary["megabytes_per_rank"] = facts.megabytes;
  summary["seconds"] = facts.seconds;
  summary["solving_seconds"] = {{"residuals", result.seconds.residuals},
                                {"jacobians", result.seconds.jacobians},
                                {"factorizations", result.seconds.factorizations},
                                {"iterations", result.seconds.iterations}};
  summary["warnings"] = facts.warnings;
  write_atomically(folder / "summary.json",
                   summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n", true);
}

void write_cycles(const fs::path &folder, const MeshProgress &progress) {
  std::string text = "cycle,cells,unknowns,goal,space,time\n";
  int cycle = 0;
  for (const auto &[cells, unknowns, goal, in_space, in_time] : progress.cycles)
    text += join({std::to_string(++cycle), std::to_string(std::lround(cells)),
                  std::to_string(std::lround(unknowns)), to_text(goal), to_text(in_space),
                  to_text(in_time)},
                 ",") +
            "\n";
  write_atomically(folder / "cycles.csv", text);
}

void write_steps(const fs::path &folder, const Result &result,
                 const std::vector<std::string> &subproblems) {
  Draft file(folder / "steps.csv");
  std::string text =
      std::string("subproblem,slab,start,end") + (result.estimate ? ",estimate\n" : "\n");
  for (const std::string &name : subproblems) {
    std::size_t step = 0;
    for (int slab = 0; slab < result.time.n_slabs(); ++slab) {
      const std::vector<double> points = result.time.steps(name, slab);
      for (std::size_t i = 1; i < points.size(); ++i, ++step)
        text += csv_text(name) + "," + std::to_string(slab + 1) + "," + to_text(points[i - 1]) +
                "," + to_text(points[i]) +
                (result.estimate ? "," + to_text(result.estimate->steps.at(name)[step]) : "") +
                "\n";
      if (text.size() > 65536)
        file.append(std::exchange(text, ""));
    }
  }
  file.append(text);
  file.publish(false);
}

} // namespace multirate::internal
