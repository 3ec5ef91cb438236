// Cuts the text of a table into lines and fields, whatever separates them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace multirate::internal {

/// One line of the file, or several if a quoted field holds line breaks.
struct CsvLine {
  std::size_t number; ///< Of the first of them.
  std::string text;
  std::vector<std::string> fields; ///< Without quotes, and without the empty ones at the end.

  /// Empty past the last one.
  const std::string &field(std::size_t column) const;
  std::size_t n_numbers() const;
};

struct CsvLines {
  char separator = ',';          ///< ',', ';', a tab, or ' ' for any run of blanks.
  std::vector<CsvLine> lines;    ///< Without empty ones and comments.
  std::vector<CsvLine> comments; ///< Without their '#'.
};

CsvLines split_csv(std::string_view text);

/// The number in a field, with a decimal point or comma.
std::optional<double> csv_number(std::string field);

/// The items of a list of headers, which may hold commas inside quotes or parentheses.
std::vector<std::string> split_headers(std::string_view list);

} // namespace multirate::internal
