#include "output/line_table.h"

#include "algebra/coordinates.h"
#include "base/text.h"

namespace multirate::internal {

Coordinates point_on(const Line &line, int i) {
  return i + 1 == line.n_points
             ? line.to
             : line.from + (1.0 * i / (line.n_points - 1)) * (line.to - line.from);
}

LineTable::LineTable(const SpatialSystem &system, std::vector<Line> lines)
    : system_(&system), lines_(std::move(lines)), file_(system.ranks) {
  const Description &problem = system.description;
  for (int field = 0; field < system.n_fields(); ++field)
    for (int c = 0; c < problem.fields[field].n_components && problem.is_shown(field); ++c)
      columns_.push_back(problem.name(field, c));
  for (const Line &line : lines_)
    for (const Description::Quantity &quantity : line.outputs)
      if (!find_name(columns_, quantity.name))
        columns_.push_back(quantity.name);
}

std::string LineTable::header() const {
  std::string text = std::string("time,line,distance,x,y,z").substr(0, 18 + 2 * system_->dimension);
  for (const std::string &name : columns_)
    text += "," + csv_text(column_name(name));
  return text;
}

void LineTable::start(const fs::path &folder) {
  if (!lines_.empty())
    file_.start(folder / "lines.csv", header());
}

void LineTable::resume(const fs::path &folder, const GrowingFile::Mark &mark) {
  if (!lines_.empty())
    file_.resume(folder / "lines.csv", header(), mark);
}

void LineTable::add(const SlabValues &values, double t) {
  std::set<int> all;
  for (int field = 0; field < system_->n_fields(); ++field)
    all.insert(field);
  std::size_t index = 0;
  for (const Line &line : lines_)
    for (int i = 0; i < line.n_points; ++i, ++index) {
      const Coordinates x = point_on(line, i);
      if (Warnings ignored; index == series_.size())
        series_.push_back(series_at(
            *system_, {line.name, x, line.origin, line.outputs, all, line.start_time}, ignored));
      const Vector numbers = values_of(series_[index], values, {t});
      std::vector<std::string> row{to_text(t), csv_text(line.name),
                                   to_text(length(line.to - line.from) * i / (line.n_points - 1))};
      for (int d = 0; d < system_->dimension; ++d)
        row.push_back(csv_number_text(x[d]));
      const std::vector<std::string> names = names_of(series_[index]);
      for (const std::string &column : columns_)
        row.push_back(find_name(names, column) ? csv_number_text(numbers[*find_name(names, column)])
                                               : "");
      file_.append(join(row, ",") + "\n");
    }
}

} // namespace multirate::internal
