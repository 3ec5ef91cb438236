#include "output/probe_table.h"

#include "base/text.h"
#include "base/text_file.h"
#include "slab/goal_integral.h"

#include <multirate/base/error.h>

#include <cmath>

namespace multirate::internal {

namespace {

Vector field_history(int field, const Functional &functional, const SlabValues &values,
                     const Vector &times) {
  Vector result(times.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    for (const auto &[column, weight] : values.before(field, times[i]))
      result[i] += weight * functional(values.column(field, column));
  return result;
}

} // namespace

ProbeTable::ProbeTable(const SpatialSystem &system, const std::vector<Probe> &probes,
                       const std::vector<int> &histories, Warnings &warnings)
    : system_(&system) {
  for (const Probe &probe : probes)
    add_probe(probe, warnings);
  for (const int index : histories) {
    const Goal &goal = system.description.goals[index];
    add_series(goal.name, system.description.origin(goal),
               {[index](const SlabValues &values, const Vector &times) {
                  return goal_history(index, values, times);
                },
                &goal});
  }
}

void ProbeTable::add_series(const std::string &name, const std::string &origin, Series series) {
  header_.push_back(csv_text(column_name(name)));
  if (!names_.insert(header_.back()).second)
    throw InputError(origin, "another probe already has the column " + quote(header_.back()) +
                                 ". Rename this one.");
  series_.push_back(std::move(series));
}

void ProbeTable::add_probe(const Probe &probe, Warnings &warnings) {
  const SpatialSystem &system = *system_;
  const std::size_t before = series_.size();
  const Series absent{
      [](const SlabValues &, const Vector &times) { return Vector(times.size(), NAN); }};
  const Coordinates point = system.move_inside(probe.point, probe.origin, warnings);
  const std::string which =
      "the probe " + quote(probe.name) + " at " + describe(probe.point, system.dimension);
  for (int field = 0; field < system.n_fields(); ++field)
    for (int c = 0;
         c < system.description.fields[field].n_components && system.description.is_shown(field);
         ++c)
      if (const auto functional = system.sample(field, c, point, warnings))
        add_series(probe.name + "." + system.description.name(field, c), probe.origin,
                   {[=](const SlabValues &values, const Vector &times) {
                     return field_history(field, *functional, values, times);
                   }});
      else if (probe.fields && probe.fields->count(field) > 0)
        add_series(probe.name + "." + system.description.name(field, c), probe.origin, absent);
  if (series_.size() == before)
    throw InputError(probe.origin,
                     which + " lies outside the mesh, or where no field lives. Move it inside.");
  for (const Description::Quantity &quantity : probe.outputs) {
    const auto term = system.sample_output(quantity, point);
    if (!term && probe.fields) {
      add_series(probe.name + "." + quantity.name, probe.origin, absent);
      continue;
    }
    if (!term)
      throw InputError(probe.origin, which + " lies where there is no " + quantity.name +
                                         ". Move it, or remove that output.");
    add_series(probe.name + "." + quantity.name, probe.origin,
               {[term](const SlabValues &values, const Vector &times) {
                 return term_history(*term, values, times);
               }});
  }
}

void ProbeTable::change_to(ProbeTable other) {
  assert(other.header_ == header_);
  system_ = other.system_;
  series_ = std::move(other.series_);
}

void ProbeTable::start(const fs::path &folder, const SlabValues &initial) {
  system_->ranks.on_root([&] { file_ = std::make_shared<File>(folder / "probes.csv"); });
  mark_ = {};
  pending_ = join(header_, ",") + "\n";
  add_rows(initial, {initial.slab.start});
}

void ProbeTable::resume(const fs::path &folder, const Mark &mark) {
  mark_ = mark;
  system_->ranks.on_root([&] {
    const fs::path path = folder / "probes.csv";
    std::error_code ignored;
    const std::string text = fs::exists(path, ignored) ? read_file(path, SIZE_MAX) : "";
    if (text.size() < mark.bytes ||
        checksum(std::string_view(text).substr(0, mark.bytes)) != mark.crc)
      throw InputError(
          path.string(),
          "this file has changed since the checkpoint. Restore it, or run without --resume.");
    if (mark.bytes > 0 && text.rfind(join(header_, ",") + "\n", 0) != 0)
      throw InputError(path.string(), "this file has other columns than the run would now write. "
                                      "Run without --resume.");
    file_ = std::make_shared<File>(path, mark.bytes);
  });
}

void ProbeTable::add(const SlabValues &values) {
  std::vector<double> times = values.slab.all_steps();
  times.erase(times.begin());
  if (!system_->has_history())
    return add_rows(values, times);
  for (const double t : times) // so that the history is brought to each time only once
    add_rows(values, {t});
}

void ProbeTable::add_rows(const SlabValues &values, const Vector &times) {
  Vector columns;
  for (const Series &series : series_)
    for (const double share : series.shares(values, times))
      columns.push_back(share);
  system_->ranks.sum(columns);
  for (std::size_t row = 0; row < times.size(); ++row) {
    pending_ += to_text(times[row]);
    for (std::size_t i = 0; i < series_.size(); ++i) {
      const double sum = columns[i * times.size() + row];
      const double value = series_[i].goal != nullptr ? goal_value(*series_[i].goal, sum) : sum;
      pending_ += "," + (std::isfinite(value) ? to_text(value == 0 ? 0 : value) : ""); // never -0
    }
    pending_ += '\n';
  }
  if (system_->ranks.any(pending_.size() > 4096))
    write_pending();
}

void ProbeTable::write_pending() {
  system_->ranks.on_root([&] {
    if (file_)
      file_->append(pending_);
  });
  mark_ = {mark_.bytes + pending_.size(), checksum(pending_, mark_.crc)};
  pending_.clear();
}

ProbeTable::Mark ProbeTable::flush() {
  write_pending();
  system_->ranks.on_root([&] {
    if (file_)
      file_->sync();
  });
  return mark_;
}

} // namespace multirate::internal
