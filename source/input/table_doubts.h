// Looks for what is legal in a table, but hardly what was meant. Each gives a warning, or nothing.
#pragma once

#include "input/csv_lines.h"
#include "input/table.h"

#include <multirate/base/expression.h>

namespace multirate::internal {

/// A table as it was read. Row i stands in `lines[i]`.
struct ReadRows {
  const std::string &file;
  const CsvLine *header; ///< The first line above the rows that has as many fields, or null.
  const CsvLine *lines;
  const std::vector<Table::Row> &rows;
};

/// A value such as -9999 that stands out from the others.
std::string doubt_gap_markers(const ReadRows &table);

/// A first column that numbers the rows, for a table whose columns nobody has chosen.
std::string doubt_row_numbers(const ReadRows &table);

/// A table whose rows the formula never reaches within that time.
std::string doubt_unreached_rows(const Node &formula, const Scope &scope, Interval time);

} // namespace multirate::internal
