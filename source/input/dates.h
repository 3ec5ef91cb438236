// Dates as loggers and spreadsheets write them.
#pragma once

#include "input/csv_lines.h"

namespace multirate::internal {

/// Whether a field is a date, with or without its time of day.
bool is_date(const std::string &field);

/// The dates of a table.
struct Dates {
  std::size_t column;
  std::vector<double> seconds; ///< Since the origin.
};

/// Replaces each date by its index in the result, and takes a time of day that stands in the next
/// column out of the lines. `origin` is a date, or empty for the earliest. Throws an InputError if
/// there are no dates, or if day and month can be read in two ways that differ.
Dates take_dates(CsvLines &csv, const std::string &origin, const std::string &file);

} // namespace multirate::internal
