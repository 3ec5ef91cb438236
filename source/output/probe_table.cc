#include "output/probe_table.h"

#include "base/text.h"

#include <multirate/base/error.h>

namespace multirate::internal {

ProbeTable::ProbeTable(const SpatialSystem &system, const std::vector<Probe> &probes,
                       const std::vector<int> &histories, Warnings &warnings)
    : file_(system.ranks) {
  for (const Probe &probe : probes)
    for (Series &series : series_at(system, probe, warnings))
      series_.emplace_back(std::move(series)).name.insert(0, probe.name + ".");
  for (Series &series : series_of_conduits(system))
    series_.push_back(std::move(series));
  for (const int goal : histories)
    series_.push_back(series_of(system, goal));
  std::set<std::string> names{"time"};
  for (Series &series : series_)
    if (!names.insert(series.name = column_name(series.name)).second)
      throw InputError(series.origin, "another probe already has the column " +
                                          quote(csv_text(series.name)) + ". Rename this one.");
}

std::string ProbeTable::header() const {
  std::string text = "time";
  for (const Series &series : series_)
    text += "," + csv_text(series.name);
  return text;
}

void ProbeTable::start(const fs::path &folder, const SlabValues &initial) {
  file_.start(folder / "probes.csv", header());
  add_rows(initial, {initial.slab.start});
}

void ProbeTable::resume(const fs::path &folder, const Mark &mark) {
  file_.resume(folder / "probes.csv", header(), mark);
}

void ProbeTable::add(const SlabValues &values) {
  std::vector<double> times = values.slab.all_steps();
  times.erase(times.begin());
  if (!values.slab.shape->system().has_history())
    return add_rows(values, times);
  for (const double t : times) // so that the history is brought to each time only once
    add_rows(values, {t});
}

void ProbeTable::add_rows(const SlabValues &values, const Vector &times) {
  const Vector columns = values_of(series_, values, times);
  std::string text;
  for (std::size_t row = 0; row < times.size(); ++row) {
    text += to_text(times[row]);
    for (std::size_t i = 0; i < series_.size(); ++i)
      text += "," + csv_number_text(columns[i * times.size() + row]);
    text += '\n';
  }
  file_.append(text);
}

} // namespace multirate::internal
