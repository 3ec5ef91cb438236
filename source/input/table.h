// A function that is given by the rows of a table.
#pragma once

#include "formula/formula.h"

#include <functional>
#include <string>

namespace multirate::internal {

/// Linear between the rows, and constant beyond. At a jump it has the earlier value.
class Table : public Curve {
public:
  struct Row {
    double argument, value;
  };

  /// The arguments never fall, and none stands more than twice.
  explicit Table(std::vector<Row> rows);

  double value(double x) const override;
  Interval range(Interval x) const override;
  double wave_number(Interval /*x*/) const override { return 0; }
  std::vector<double> breaks(Interval x) const override;
  /// From the first row to the last.
  Interval arguments() const { return {rows_.front().argument, rows_.back().argument}; }

private:
  std::vector<Row>::const_iterator first_past(double x) const;

  std::vector<Row> rows_;
};

/// Reads two columns of a CSV file, each given by its header or its number from 1, or else the
/// first two. `text` is UTF-8.
/// Throws an InputError that names the line for whatever is ambiguous, and passes what is doubtful
/// to `warn`.
Table parse_table(const std::string &text, const std::string &file,
                  const std::vector<std::string> &columns,
                  const std::function<void(const std::string &)> &warn = {});

} // namespace multirate::internal
