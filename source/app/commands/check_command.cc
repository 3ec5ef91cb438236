#include "app/commands/commands.h"

#include "app/sensitivity.h"
#include "base/text.h"
#include "mesh/region_kinds.h"

#include <cmath>

namespace multirate::internal {

void describe_clocks(const Setup &setup, Console &console) {
  const TemporalMesh &time = *setup.time;
  console.say(std::to_string(setup.n_cells) + " cells in " +
              std::to_string(setup.system->dimension) + "D, " +
              (setup.axisymmetric ? "axisymmetric about the y axis, " : "") +
              std::to_string(time.n_slabs()) + " slabs from t = " + to_text(time.point(0), 8) +
              " to " + to_text(time.point(time.n_slabs()), 8));
  const SlabSequence slabs(*setup.system, time);
  std::vector<std::vector<std::string>> rows{{"subproblem", "element", "steps", "unknowns"}};
  long total = 0;
  int s = 0;
  for (const std::string &name : setup.subproblems()) {
    const long unknowns = std::lround(slabs.n_unknowns(s++));
    rows.push_back({name, time.clock(name).element.name(), std::to_string(time.n_steps(name)),
                    std::to_string(unknowns)});
    total += unknowns;
  }
  rows.push_back({"total", "", "", std::to_string(total)});
  console.table(rows);
}

void check_command(const Request &request, const Registry &registry) {
  constexpr int n_slabs_tried = 200;
  Console console(false, request.listener);
  const Setup setup =
      set_up(read_input(request.file, request.settings), registry, n_slabs_tried, console);
  Sensitivity::read(setup, registry);
  check_start(*setup.system, *setup.time, setup.settings);
  std::vector<std::vector<std::string>> rows{{"region", "of", "size"}};
  for (const auto &[name, kind, measure] : setup.regions)
    rows.push_back({name, name_of(kind), to_text(measure, 10)});
  describe_clocks(setup, console);
  console.say("");
  console.table(rows);
  if (setup.phases && !setup.phases->stages.empty()) {
    rows = {{"stage", "start", "end", "removes", "adds"}};
    for (const BuildStage &stage : setup.phases->stages)
      rows.push_back({stage.name, to_text(stage.start, 8), to_text(stage.end, 8),
                      stage.remove ? stage.remove->name() : "",
                      stage.add ? stage.add->name() : ""});
    console.say("");
    console.table(rows);
  }
  console.say("\n" + request.file.string() + " is valid.");
}

} // namespace multirate::internal
