#include "input/table_doubts.h"

#include "base/text.h"
#include "formula/enclosure.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

/// How surely a value is one that loggers and archives write for a gap.
enum class GapMarker { no, perhaps, likely };

GapMarker as_marker(double value) {
  constexpr double fill_value = 1e30; // netCDF's, and the largest float, lie above
  constexpr double least_marker = 99;
  if (std::abs(value) < least_marker)
    return GapMarker::no;
  const std::string text = to_text(std::abs(value));
  const auto n_nines = static_cast<std::size_t>(std::count(text.begin(), text.end(), '9'));
  const bool all_nines = text.find_first_not_of("9.") == std::string::npos;
  if ((value < 0 && all_nines && n_nines > 2) || value == -999.25 || value == -32768)
    return GapMarker::likely;
  const std::array<double, 7> others{6999, 7777, 7999, 8888, 32767, 65535, 2147483647};
  return (all_nines && (value < 0 || n_nines > 2)) || std::abs(value) >= fill_value ||
                 std::count(others.begin(), others.end(), std::abs(value)) > 0
             ? GapMarker::perhaps
             : GapMarker::no;
}

/// The values of a table that are no markers.
struct Readings {
  Interval range{HUGE_VAL, -HUGE_VAL};
  double mean_step = 0;
  std::size_t count = 0;

  explicit Readings(const std::vector<Table::Row> &rows) {
    double before = 0;
    for (const auto &[argument, value] : rows)
      if (as_marker(value) == GapMarker::no) {
        range = {std::min(range.lower, value), std::max(range.upper, value)};
        mean_step += count++ > 0 ? std::abs(value - before) : 0;
        before = value;
      }
    mean_step /= static_cast<double>(std::max<std::size_t>(count, 2) - 1);
  }

  /// `before` is the last reading above it, or NaN.
  bool stands_out(double value, GapMarker marker, double before) const {
    constexpr double apart = 0.1;     // of a marker's size: a ramp that ends at it comes closer
    constexpr double far_apart = 0.8; // the same, for a number that may well be meant
    constexpr double leap = 10;       // of the mean step, for a marker amid the readings' range
    const double distance = std::max(range.lower - value, value - range.upper);
    if (marker == GapMarker::perhaps)
      return count > 1 && range.size() > 0 && distance > far_apart * std::abs(value);
    return distance > apart * std::abs(value) ||
           std::abs(value - before) > std::max(leap * mean_step, apart * std::abs(value));
  }
};

/// Whether the first word of a header is among `words`.
bool starts_with_word(const std::string &header, const std::vector<std::string> &words) {
  const std::string folded = fold(header);
  const std::string word = folded.substr(0, folded.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  return std::count(words.begin(), words.end(), word) > 0;
}

bool heads_an_argument(const std::string &header) {
  return fold(header).find("time") != std::string::npos ||
         starts_with_word(header,
                          {"t",        "x",      "y",       "z",     "r",       "s",       "sec",
                           "secs",     "second", "seconds", "min",   "minute",  "minutes", "h",
                           "hour",     "hours",  "d",       "day",   "days",    "week",    "weeks",
                           "month",    "months", "year",    "years", "elapsed", "depth",   "height",
                           "distance", "zeit",   "tag",     "temps", "jour",    "tiempo"});
}

bool heads_a_count(const std::string &header) {
  return header == "#" ||
         starts_with_word(header, {"no", "nr", "num", "number", "id", "idx", "index", "row", "line",
                                   "rec", "recno", "record", "rn", "sample", "scan", "count",
                                   "counter", "seq", "unnamed"});
}

/// The first line above the rows that has as many fields, or null.
const CsvLine *header_of(const ReadRows &table) {
  const CsvLine &first = table.lines[0];
  // A row of units may follow it, and a title may have as many words.
  const auto fits = [&](const CsvLine &line) {
    return line.fields.size() >= first.fields.size() &&
           (table.separator != ' ' || line.fields.size() == first.fields.size());
  };
  if (const auto header = std::find_if(table.all_lines.begin(), table.lines, fits);
      header != table.lines)
    return &*header;
  const auto comment = std::find_if(table.comments.begin(), table.comments.end(), fits);
  return comment != table.comments.end() && comment->number < first.number ? &*comment : nullptr;
}

/// Whether the second column could be the argument, and the third the value.
bool has_a_rising_second_column(const ReadRows &table) {
  double before = -HUGE_VAL;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    if (table.rows[i].value < before || !csv_number(table.lines[i].field(2)))
      return false;
    before = table.rows[i].value;
  }
  return before > table.rows[0].value;
}

/// The first call of a table whose argument follows the time, and stays off its rows.
const Node *unreached_call(const Node &node, const Box &run) {
  if (!node.a || !node.uses_time)
    return nullptr;
  if (const auto *table = dynamic_cast<const Table *>(node.curve.get())) {
    const Interval used = enclose(*node.a, run).range;
    const Interval rows = table->arguments();
    if (rows.width() > 0 && (used.upper < rows.lower || used.lower > rows.upper))
      return &node;
  }
  const Node *skipped = nullptr;
  if (node.op == Node::Op::choose)
    if (const Interval condition = enclose(*node.a, run).range; condition.width() == 0)
      skipped = condition.lower == 0 ? node.b.get() : node.c.get();
  for (const Node *child : {node.a.get(), node.b.get(), node.c.get()})
    if (const Node *call =
            child != nullptr && child != skipped ? unreached_call(*child, run) : nullptr)
      return call;
  return nullptr;
}

} // namespace

std::string doubt_gap_markers(const ReadRows &table) {
  const Readings readings(table.rows);
  double before = NAN;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const double value = table.rows[i].value;
    if (const GapMarker marker = as_marker(value); marker == GapMarker::no) {
      before = value;
    } else if (readings.stands_out(value, marker, before)) {
      const auto n = std::count_if(table.rows.begin(), table.rows.end(),
                                   [&](const Table::Row &row) { return row.value == value; });
      return table.file + ":" + std::to_string(table.lines[i].number) + ": the value " +
             to_text(value) + (n > 1 ? ", which " + std::to_string(n) + " rows have," : "") +
             " looks like the mark of a gap, but is used as it stands. Remove " +
             (n > 1 ? "these rows" : "the row") +
             ", or name the mark in 'Missing', or round the value if it is meant.";
    }
  }
  return "";
}

std::string doubt_row_numbers(const ReadRows &table) {
  const std::vector<Table::Row> &rows = table.rows;
  bool by_ones = true;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].argument != std::floor(rows[i].argument))
      return "";
    by_ones = by_ones && (i == 0 || rows[i].argument == rows[i - 1].argument + 1);
  }
  const CsvLine none{0, "", {""}};
  const CsvLine *header = header_of(table);
  const std::vector<std::string> &headers = (header != nullptr ? *header : none).fields;
  if (rows.size() < 2 || heads_an_argument(headers[0]))
    return "";
  const bool has_another = table.lines[0].fields.size() > 2 &&
                           (std::any_of(headers.begin() + 1, headers.end(), heads_an_argument) ||
                            (rows.size() > 2 && has_a_rising_second_column(table)));
  if (!heads_a_count(headers[0]) && !(by_ones && has_another))
    return "";
  return table.file + ":" + std::to_string(table.lines[0].number) +
         ": the first column seems only to count the rows, but is used as the argument. Name the "
         "argument and the value in 'Columns', as 1, 2 if this is meant.";
}

std::string doubt_constant_column(const ReadRows &table) {
  const bool is_constant =
      std::all_of(table.rows.begin(), table.rows.end(),
                  [&](const Table::Row &row) { return row.value == table.rows[0].value; });
  if (!is_constant || !csv_number(table.all_lines.back().field(table.columns[1] + 1)))
    return "";
  return table.file + ": the column after the dates is taken, but it never changes, and others "
                      "follow. Choose one in 'Columns'.";
}

std::string doubt_comments(const ReadRows &table) {
  const auto first = table.lines;
  const auto top = first == table.all_lines.begin() ? first : first - 1;
  std::size_t width = 0;
  for (auto line = table.separator == ' ' ? first : top; line != table.all_lines.end(); ++line)
    width = std::max(width, line->fields.size());
  const auto is_full = [&](const CsvLine &line) {
    return (top == first || line.number > top->number) && line.fields.size() <= width &&
           csv_number(line.field(table.columns[0])) && csv_number(line.field(table.columns[1]));
  };
  const auto row = std::find_if(table.comments.begin(), table.comments.end(), is_full);
  if (row == table.comments.end())
    return "";
  const auto more = std::count_if(row + 1, table.comments.end(), is_full);
  return table.file + ":" + std::to_string(row->number) +
         ": this full row starts with '#', so it is left out as a comment" +
         (more > 0 ? ", like " + std::to_string(more) + " more" : "") +
         ". Remove the '#' to use it, or else delete the row.";
}

std::string doubt_unreached_rows(const Node &formula, const Scope &scope, Interval time) {
  constexpr Interval anywhere{-HUGE_VAL, HUGE_VAL};
  const Box run{anywhere, anywhere, anywhere, time};
  const Node *call = unreached_call(formula, run);
  const auto span = [](Interval x) { return to_text(x.lower, 12) + " to " + to_text(x.upper, 12); };
  for (const auto &[name, curve] : scope.tables)
    if (call != nullptr && curve == call->curve && curve->n_arguments() == 1) {
      const Interval used = enclose(*call->a, run).range;
      return scope.origin + ": all rows of the table " + quote(name) +
             " lie outside the run's time, so it is " + to_text(curve->value(used.lower)) +
             " throughout. They go from " + span(dynamic_cast<const Table &>(*curve).arguments()) +
             ", and the run reads it from " + span(used) + ". Shift or scale its argument, as in " +
             name + "(t + t0), or change Time/Start and Time/End.";
    }
  return "";
}

} // namespace multirate::internal
