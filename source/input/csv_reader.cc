// Reads a table as spreadsheets and loggers save it.
#include "input/table.h"

#include "base/text.h"
#include "base/text_file.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

namespace multirate::internal {
namespace {

using Fields = std::vector<std::string>;

/// The product of two such numbers is still finite.
constexpr double largest_entry = 1e150;
/// No table is so wide, so a larger number in 'Columns' is a header.
constexpr double most_columns = 1e6;

std::optional<double> number_of(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  return to_number(field);
}

/// Whether the mark in a number such as 1,250 might only group its thousands.
bool may_group(const std::string &number, std::size_t mark) {
  const std::size_t first = number.find_first_not_of("+-");
  return mark > first && mark <= first + 3 && number[first] != '0' && number.size() == mark + 4 &&
         number.find_first_of("eE") == std::string::npos;
}

class TableReader {
public:
  TableReader(const std::string &text, std::string file) : file_(std::move(file)) {
    std::istringstream stream(text);
    std::size_t number = 0;
    for (std::string line; std::getline(stream, line);)
      if (++number;
          line.find_first_not_of(" \t,;\"") != std::string::npos && !is_comment(trim(line)))
        lines_.push_back({number, line, {}});
    if (lines_.empty())
      throw InputError(file_, "this table is empty. Give it rows of two numbers.");
    for (const char candidate : {';', '\t'})
      if (separates(candidate))
        separator_ = separator_ == ',' ? candidate : separator_;
    for (Line &line : lines_)
      for (std::string &field : line.fields = fields_of(line.text, separator_))
        if (field.rfind("−", 0) == 0) // the typographic minus
          field.replace(0, 3, "-");
  }

  Table run(const Fields &names) {
    const auto columns = names.empty() ? std::array<std::size_t, 2>{0, 1} : find_columns(names);
    if (columns[0] == columns[1])
      throw InputError(file_,
                       "the argument and the value are one column. Choose two in 'Columns'.");
    const auto first = first_row(columns);
    if (first != lines_.begin())
      check_header(first, names);
    std::vector<Table::Row> rows;
    for (auto line = first; line != lines_.end(); ++line) {
      check_width(*line, first);
      const Table::Row row{read(*line, columns[0]), read(*line, columns[1])};
      if (!rows.empty() && row.argument < rows.back().argument)
        fail(*line, "the argument " + to_text(row.argument) +
                        " is less than the one above. Sort the rows by it, rising.");
      if (rows.size() > 1 && row.argument == rows.rbegin()[1].argument)
        fail(*line,
             "three rows have the argument " + to_text(row.argument) + ". Keep the two of a jump.");
      rows.push_back(row);
    }
    check_marks();
    return Table(std::move(rows));
  }

private:
  struct Line {
    std::size_t number;
    std::string text;
    Fields fields;
  };
  using Lines = std::vector<Line>;

  [[noreturn]] void fail(const Line &line, const std::string &message) const {
    throw InputError(file_ + ":" + std::to_string(line.number), message);
  }

  /// On the first line, a lone # heads a column.
  bool is_comment(std::string_view line) const {
    return line[0] == '#' && !(lines_.empty() && line.find_first_of(",;") == 1);
  }

  /// A title may hold anything, so the rows decide.
  bool separates(char candidate) const {
    const auto splits = [&](const Line &line) {
      const Fields fields = fields_of(std::string(trim(line.text)), candidate);
      // A tab after a comma only aligns the columns.
      return fields.size() > 1 &&
             (candidate != '\t' || fields[0].empty() || fields[0].back() != ',');
    };
    const Fields last =
        fields_of(lines_.back().text, candidate); // a note in it may hold anything too
    return (splits(lines_.back()) && std::count_if(last.begin(), last.end(), number_of) > 1) ||
           2 * std::count_if(lines_.begin(), lines_.end(), splits) >
               static_cast<long>(lines_.size());
  }

  static std::optional<std::size_t> column_in(const Line &line, const std::string &name) {
    if (const auto number = to_number(name);
        number && *number >= 1 && *number < most_columns && *number == std::floor(*number))
      return static_cast<std::size_t>(*number) - 1;
    return line.fields.size() > 1 ? find_name(line.fields, fields_of(name + " ,x", ',')[0])
                                  : std::nullopt;
  }

  /// A title may have the same words as the header, so that is the last such line above the rows.
  std::array<std::size_t, 2> find_columns(const Fields &names) {
    const Line none{0, "", {}};
    const auto has_both = [&](const Line &line) {
      return column_in(line, names[0]) && column_in(line, names[1]);
    };
    const Line *header = has_both(none) ? &none : nullptr;
    for (std::size_t i = 0; i < lines_.size() && header != &none; ++i) {
      const Fields &fields = lines_[i].fields;
      if (header != nullptr && std::count_if(fields.begin(), fields.end(), number_of) > 1)
        break;
      if (has_both(lines_[i])) {
        header = &lines_[i];
        n_above_ = i + 1;
      }
    }
    if (header == nullptr)
      refuse_names(names);
    for (const std::string &name : names)
      if (const Fields &fields = header->fields;
          !column_in(none, name) &&
          std::count(fields.begin(), fields.end(), fields[*column_in(*header, name)]) > 1)
        fail(*header, "two columns are headed " + quote(name) + ". Give its number in 'Columns'.");
    return {*column_in(*header, names[0]), *column_in(*header, names[1])};
  }

  [[noreturn]] void refuse_names(const Fields &names) const {
    Fields seen;
    for (const Line &line : lines_)
      if (line.fields.size() > seen.size() &&
          std::none_of(line.fields.begin(), line.fields.end(), number_of))
        seen = line.fields;
    for (const std::string &name : names)
      if (std::none_of(lines_.begin(), lines_.end(),
                       [&](const Line &line) { return column_in(line, name); }))
        throw InputError(file_,
                         "no column is headed " + quote(name) + ". " +
                             (seen.empty() ? "Give its number, from 1." : suggest(name, seen)));
    throw InputError(file_, "no line has both " + quote(names[0]) + " and " + quote(names[1]) +
                                ". Give the numbers of the columns, from 1.");
  }

  /// The lines above the `first` row.
  void check_header(Lines::const_iterator first, const Fields &names) const {
    if (const Fields words = split(squeeze(first[-1].text), ' ');
        words.size() > 1 && std::all_of(words.begin(), words.end(), to_number))
      fail(first[-1],
           "this row's numbers are not separated as those below are. Use one separator.");
    if (!names.empty() && n_above_ == 0) // the columns go by number
      return;
    const std::size_t width = first->fields.size();
    const Line &header = names.empty() ? first[-1] : lines_[n_above_ - 1];
    if (width > 2 && header.fields.size() + 1 == width && separator_ != ',' &&
        std::all_of(first, lines_.end(),
                    [&](const Line &line) { return line.fields.size() == width; }))
      fail(header, "the rows have one column more than this header, which may only number them. "
                   "Head every column, or give numbers in 'Columns'.");
    const auto top = std::find_if(lines_.begin(), first,
                                  [&](const Line &line) { return line.fields.size() >= width; });
    if (names.empty() && top != first && top->fields.size() > 2 &&
        (top->fields[0].empty() || top->fields[0] == "#"))
      fail(*top, "the first column has no header, so it may only number the rows. Set 'Columns'.");
  }

  /// A line is no title if it has an argument, or a value with no header below it, or if both its
  /// fields start like numbers.
  Lines::const_iterator first_row(const std::array<std::size_t, 2> &columns) const {
    const auto has = [&](const Line &line, int which) {
      return columns[which] < line.fields.size() && number_of(line.fields[columns[which]]);
    };
    const auto resembles = [&](const Line &line, int which) {
      const std::string field =
          columns[which] < line.fields.size() ? line.fields[columns[which]] : "";
      const std::size_t start = field.find_first_not_of("+-");
      return start < field.size() && field[start] >= '0' && field[start] <= '9' &&
             field.compare(0, 2, "1/") != 0;
    };
    const auto top = lines_.begin() + static_cast<long>(n_above_);
    auto first = std::find_if(top, lines_.end(),
                              [&](const Line &line) { return has(line, 0) && has(line, 1); });
    while (first != top && (has(first[-1], 0) || has(first[-1], 1) ||
                            (resembles(first[-1], 0) && resembles(first[-1], 1))))
      --first;
    if (first == lines_.end())
      fail(lines_.back(), "no row has numbers in the columns " + std::to_string(columns[0] + 1) +
                              " and " + std::to_string(columns[1] + 1) +
                              ". Separate them by commas, semicolons or tabs, or set 'Columns'.");
    return first;
  }

  /// Decimal commas between commas show as a row that is wider than the header, or than its like.
  void check_width(const Line &line, Lines::const_iterator first) const {
    const bool has_header = first != lines_.begin() && first[-1].fields.size() > 1;
    const std::size_t width = (has_header ? first[-1] : *first).fields.size();
    if (separator_ == ',' &&
        (has_header ? line.fields.size() > width : line.fields.size() != width))
      fail(line,
           "this row has " + std::to_string(line.fields.size()) + " columns, and the " +
               (has_header ? "header" : "first row") + " has " + std::to_string(width) +
               ". Head every column. With decimal commas, separate the columns by semicolons.");
  }

  double read(const Line &line, std::size_t column) {
    const std::string field = column < line.fields.size() ? line.fields[column] : "";
    const auto number = number_of(field);
    if (!number || std::abs(*number) > largest_entry)
      fail(line, "column " + std::to_string(column + 1) +
                     (field.empty() ? " is empty"
                                    : " holds " + quote(field) + ", which is no usable number") +
                     ". Remove the row, or write a plain number: no date, no unit and no grouping "
                     "of thousands.");
    if (const std::size_t at = field.find_first_of(".,"); at != std::string::npos) {
      Mark &mark = marks_[field[at] == ',' ? 1 : 0];
      mark.line = mark.line == nullptr ? &line : mark.line;
      mark.is_decimal = mark.is_decimal || !may_group(field, at);
    }
    return *number;
  }

  void check_marks() const {
    const auto &[point, comma] = marks_;
    if (point.line != nullptr && comma.line != nullptr)
      fail(*std::max(point.line, comma.line), "the numbers have both points and commas. Use one "
                                              "decimal mark, and no grouping of thousands.");
    if (const Mark &unusual = separator_ == ';' ? point : comma;
        unusual.line != nullptr && !unusual.is_decimal)
      fail(*unusual.line, std::string("the '") + (separator_ == ';' ? '.' : ',') +
                              "' in the numbers may mark decimals or group thousands. Save them "
                              "without grouping, or with another number of decimals than three.");
  }

  struct Mark {
    const Line *line = nullptr; ///< The first that has it.
    bool is_decimal = false;    ///< Whether some number proves that.
  };

  std::string file_;
  Lines lines_;
  char separator_ = ',';
  std::size_t n_above_ = 0;     ///< The lines up to a header that was asked for.
  std::array<Mark, 2> marks_{}; ///< The point and the comma.
};

} // namespace

Table parse_table(const std::string &text, const std::string &file, const Fields &columns) {
  return TableReader(text, file).run(columns);
}

} // namespace multirate::internal
