// Looks for what is legal in a table, but hardly what was meant. Each gives a warning, or nothing.
#pragma once

#include "input/csv_lines.h"
#include "input/table.h"

#include <multirate/base/expression.h>

namespace multirate::internal {

/// A table as it was read.
struct ReadRows {
  const std::string &file;
  const std::vector<CsvLine> &all_lines, &comments;
  char separator;
  std::vector<CsvLine>::const_iterator lines; ///< Row i stands in `lines[i]`.
  std::array<std::size_t, 2> columns;         ///< Of the argument and the value.
  const std::vector<Table::Row> &rows;
};

/// A value such as -9999 that stands out from the others.
std::string doubt_gap_markers(const ReadRows &table);

/// A first column that numbers the rows, for a table whose columns nobody has chosen.
std::string doubt_row_numbers(const ReadRows &table);

/// The same for a constant column after the dates, such as the milliseconds of a logger.
std::string doubt_constant_column(const ReadRows &table);

/// A full row that starts with '#', which may start a name, as in "#2", as well as a comment.
std::string doubt_comments(const ReadRows &table);

/// A table whose rows the formula never reaches within that time.
std::string doubt_unreached_rows(const Node &formula, const Scope &scope, Interval time);

} // namespace multirate::internal
