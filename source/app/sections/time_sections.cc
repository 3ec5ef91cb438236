// Reads the subsection Time.
#include "app/sections/sections.h"

#include "base/limits.h"
#include "base/text.h"

namespace multirate::internal {
namespace {

std::string list_text(const std::vector<double> &numbers) {
  std::vector<std::string> words(numbers.size());
  std::transform(numbers.begin(), numbers.end(), words.begin(),
                 [](double x) { return to_text(x); });
  return join(words);
}

TemporalMesh read_slabs(const Section &time, const Values &values) {
  if (const Entry *points = time.find("Points"))
    return blaming(points->origin, [list = values.numbers(*points)] { return TemporalMesh(list); });
  const double start = values.number(time.require("Start"));
  const double end = values.number(time.require("End"));
  const int n = values.count(time.require("Slabs"), 1, limits::slabs);
  const double growth = values.number(time.require("Growth"), positive);
  blaming(time.require("End").origin, [&] { return TemporalMesh(start, end, 1); });
  return blaming(time.require(growth == 1 ? "Slabs" : "Growth").origin,
                 [&] { return TemporalMesh(start, end, n, growth); });
}

} // namespace

TemporalMesh read_time(const Section &root, const std::vector<std::string> &subproblems) {
  const Values values(root);
  const Section time = root.subsection("Time");
  TemporalMesh mesh = read_slabs(time, values);
  for (const std::string &name : subproblems) {
    const Section section = time.subsection(name);
    const Entry &element = section.require("Element");
    Clock clock{blaming(element.origin, [&] { return TemporalElement::parse(element.value); })};
    const Entry *points = section.find("Points");
    const Entry &steps = points != nullptr ? *points : section.require("Steps per slab");
    if (points != nullptr)
      clock.points = values.numbers(steps);
    else
      clock.steps_per_slab = values.count(steps, 1, limits::steps_per_slab);
    blaming(steps.origin, [&] { mesh.set_clock(name, clock); });
  }
  return mesh;
}

void write_time(const TemporalMesh &mesh, Section &root) {
  Section &time = root.open("Time");
  std::vector<double> ends(mesh.n_slabs() + 1);
  for (int slab = 0; slab <= mesh.n_slabs(); ++slab)
    ends[slab] = mesh.point(slab);
  time.entries.clear();
  time.set("Points", list_text(ends));
  for (const auto &[name, clock] : mesh.clocks())
    if (!clock.points.empty()) {
      time.open(name).set("Steps per slab", "");
      time.open(name).set("Points", list_text(clock.points));
    }
}

} // namespace multirate::internal
