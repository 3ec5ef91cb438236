#include "input/table.h"

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"
#include "formula/formula_functions.h"
#include "formula/formula_parser.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace multirate {
namespace internal {

Table::Table(std::vector<Row> rows) : rows_(std::move(rows)) { assert(!rows_.empty()); }

std::vector<Table::Row>::const_iterator Table::first_past(double x) const {
  return std::partition_point(rows_.begin(), rows_.end(),
                              [x](const Row &row) { return row.argument <= x; });
}

double Table::value(double x) const {
  if (std::isnan(x))
    return x;
  const auto b = std::partition_point(rows_.begin(), rows_.end(),
                                      [x](const Row &row) { return row.argument < x; });
  if (b == rows_.end())
    return rows_.back().value;
  if (b == rows_.begin() || b->argument == x)
    return b->value;
  const auto a = b - 1;
  return a->value + (b->value - a->value) * ((x - a->argument) / (b->argument - a->argument));
}

Interval Table::range(Interval x) const {
  Interval result{value(x.lower), value(x.lower)};
  const auto include = [&](double y) {
    result = {std::min(result.lower, y), std::max(result.upper, y)};
  };
  include(value(x.upper));
  auto row = first_past(x.lower);
  if (row != rows_.begin() && (row - 1)->argument == x.lower) // the far side of a jump
    --row;
  for (; row != rows_.end() && row->argument < x.upper; ++row)
    include(row->value);
  return result;
}

std::vector<double> Table::breaks(Interval x) const {
  std::vector<double> places;
  for (auto row = first_past(x.lower);
       row != rows_.end() && row->argument < x.upper && places.size() < 2; ++row)
    if (places.empty() || row->argument > places.back())
      places.push_back(row->argument);
  return places;
}

} // namespace internal

void add_table(Scope &scope, const std::string &name, const std::string &file,
               const std::vector<std::string> &columns) {
  add_table_with(scope, name, file, {columns});
}

void add_table_with(Scope &scope, const std::string &name, const std::string &file,
                    const TableOptions &options) {
  using namespace internal;
  const std::vector<std::string> &columns = options.columns;
  if (options.n_arguments < 1 || options.n_arguments > 3)
    throw InputError("a table has one to three arguments.");
  if (!columns.empty() && options.n_arguments > 1 &&
      static_cast<int>(columns.size()) != options.n_arguments + 1)
    throw InputError("this table needs " + std::to_string(options.n_arguments + 1) +
                     " columns: the arguments, then the value.");
  const auto is_function = [&](std::size_t n) {
    return call(fold(name), std::vector(n, variable(0))) != nullptr;
  };
  if (!is_identifier(name))
    throw InputError(quote(name) + " cannot name a function. Use letters, digits and '_'.");
  if (same_word(name, "if") || is_function(1) || is_function(2) ||
      scope.tables.count(fold(name)) > 0)
    throw InputError("there is already a function " + quote(name) + ". Choose another name.");
  if (!columns.empty() && options.n_arguments == 1 && columns.size() != 2)
    throw InputError(
        "a table needs two columns: the argument and the value. Give two headers or numbers.");
  scope.tables[fold(name)] =
      parse_curve(decode(read_file(file, limits::table_file_bytes)), file, options, scope.warn);
}

} // namespace multirate
