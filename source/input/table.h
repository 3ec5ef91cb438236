// A function that is given by the rows of a table.
#pragma once

#include "formula/formula.h"

#include <cmath>
#include <functional>
#include <multirate/base/expression.h>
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
  const std::vector<Row> &rows() const { return rows_; }
  /// From the first row to the last.
  Interval arguments() const { return {rows_.front().argument, rows_.back().argument}; }

private:
  std::vector<Row>::const_iterator first_past(double x) const;

  std::vector<Row> rows_;
};

/// Multilinear on a rectangular grid of two or three arguments, and constant beyond.
class Grid : public Curve {
public:
  /// Each row has the arguments and then the value, in any order. Throws an InputError from `file`
  /// that names a point which is missing or stands twice.
  Grid(const std::vector<std::array<double, 4>> &rows, int n_arguments, const std::string &file);

  int n_arguments() const override { return n_arguments_; }
  double value_at(const std::array<double, 3> &x) const override;
  Interval range_in(const std::array<Interval, 3> &x) const override;
  std::vector<double> breaks_along(int argument, Interval x) const override;

  double value(double x) const override { return value_at({x, 0, 0}); }
  Interval range(Interval /*x*/) const override { return whole_; }
  double wave_number(Interval /*x*/) const override { return 0; }

private:
  std::size_t index(std::size_t i, std::size_t j, std::size_t k) const {
    return i + axes_[0].size() * (j + axes_[1].size() * k);
  }

  int n_arguments_;
  std::array<std::vector<double>, 3> axes_;
  std::vector<double> values_;
  Interval whole_{HUGE_VAL, -HUGE_VAL};
};

/// Reads a table of any number of arguments, as parse_table() does one.
std::shared_ptr<const Curve> parse_curve(const std::string &text, const std::string &file,
                                         const TableOptions &options,
                                         const std::function<void(const std::string &)> &warn = {});

/// Reads two columns of a CSV file, each given by its header or its number from 1, or else the
/// first two. `text` is UTF-8.
/// Throws an InputError that names the line for whatever is ambiguous, and passes what is doubtful
/// to `warn`.
Table parse_table(const std::string &text, const std::string &file,
                  const std::vector<std::string> &columns,
                  const std::function<void(const std::string &)> &warn = {});

} // namespace multirate::internal
