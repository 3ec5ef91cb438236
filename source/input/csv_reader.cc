// Reads a table as spreadsheets and loggers save it.
#include "input/table.h"

#include "base/text.h"
#include "input/csv_lines.h"
#include "input/dates.h"
#include "input/table_doubts.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <numeric>
#include <set>

namespace multirate::internal {
namespace {

using Fields = std::vector<std::string>;

/// The product of two such numbers is still finite.
constexpr double largest_entry = 1e150;
/// No table is so wide, so a larger number in 'Columns' is a header.
constexpr double most_columns = 1e6;

bool starts_like_a_number(const std::string &field) {
  const std::size_t start = field.find_first_not_of("+-");
  return start < field.size() && field[start] >= '0' && field[start] <= '9' &&
         field.compare(0, 2, "1/") != 0;
}

/// Whether a field is a label, and no number that is mistyped or missing.
bool is_label(const std::string &field) {
  const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0 || c > 127; };
  return std::count_if(field.begin(), field.end(), is_letter) > 2 &&
         !find_name({"nan", "inf", "-inf", "null", "none"}, field);
}

/// Whether the mark in a number such as 1,250 might only group its thousands.
bool may_group(const std::string &number, std::size_t mark) {
  const std::size_t first = number.find_first_not_of("+-");
  return mark > first && mark <= first + 3 && number[first] != '0' && number.size() == mark + 4 &&
         number.find_first_of("eE") == std::string::npos;
}

class TableReader {
public:
  TableReader(CsvLines csv, std::string file, std::optional<Dates> dates)
      : dates_(std::move(dates)), file_(std::move(file)), lines_(std::move(csv.lines)),
        comments_(std::move(csv.comments)), separator_(csv.separator) {
    if (lines_.empty())
      throw InputError(file_, "this table is empty. Give it rows of two numbers.");
  }

  std::shared_ptr<const Curve> run(const TableOptions &options,
                                   const std::function<void(const std::string &)> &warn) {
    const Fields &names = options.columns;
    const std::vector<std::size_t> all = find_all_columns(options);
    const Columns columns{all.front(), all.back()};
    drop_gaps(all, options.missing);
    drop_footer(columns);
    const auto first = first_row(columns);
    if (first != lines_.begin())
      check_header(first, columns, names);
    for (auto line = first; line != lines_.end(); ++line)
      separator_ == ' ' ? check_words(*line, *first, columns) : check_width(*line, first);
    if (all.size() > 2)
      return read_grid(first, all);
    const bool falls = read(lines_.back(), columns[0]) < read(*first, columns[0]);
    if (falls) {
      std::reverse(lines_.begin() + (first - lines_.cbegin()), lines_.end());
      marks_ = {};
    }
    std::vector<Table::Row> rows;
    for (auto line = first; line != lines_.end(); ++line) {
      const Table::Row row{read(*line, columns[0]), read(*line, columns[1])};
      if (!rows.empty() && row.argument < rows.back().argument)
        fail(*line, (dates_ ? "this time is earlier"
                            : "the argument " + to_text(row.argument) + " is less") +
                        " than the one " + (falls ? "below" : "above") + ". Sort the rows by it.");
      if (rows.size() > 1 && row.argument == rows.rbegin()[1].argument)
        fail(*line,
             "three rows have the argument " + to_text(row.argument) + ". Keep the two of a jump.");
      rows.push_back(row);
    }
    check_marks();
    const ReadRows table{file_, lines_, comments_, separator_, first, columns, rows};
    const std::string of_columns = dates_ ? doubt_constant_column(table) : doubt_row_numbers(table);
    for (const std::string &doubt :
         {doubt_comments(table), doubt_gap_markers(table), names.empty() ? of_columns : ""})
      if (warn && !doubt.empty())
        warn(doubt);
    return std::make_shared<Table>(std::move(rows));
  }

private:
  using Line = CsvLine;
  using Lines = std::vector<Line>;
  using Columns = std::array<std::size_t, 2>; ///< Of the argument and the value.

  /// Those of the arguments, then that of the value.
  std::vector<std::size_t> find_all_columns(const TableOptions &options) {
    const Fields &names = options.columns;
    std::vector<std::size_t> all(options.n_arguments + 1);
    std::iota(all.begin(), all.end(), dates_ ? dates_->column : 0);
    for (std::size_t i = 1; i < names.size(); ++i) {
      const Columns pair = find_columns({names[0], names[i]});
      all[0] = pair[0];
      all[i] = pair[1];
    }
    if (std::set(all.begin(), all.end()).size() < all.size())
      throw InputError(file_,
                       "the argument and the value are one column. Choose two in 'Columns'.");
    if (dates_ && dates_->column != all[0])
      throw InputError(file_, "the dates stand in column " + std::to_string(dates_->column + 1) +
                                  ". Name that first in 'Columns', or remove 'Time unit'.");
    const auto has_number = [&](const Line &line) { return is_row(line, {all[0], all.back()}); };
    if (std::none_of(lines_.begin(), lines_.end(), has_number))
      for (const Line &line : lines_)
        if (is_date(line.field(all[0])))
          fail(line, "column " + std::to_string(all[0] + 1) + " holds the date " +
                         quote(line.field(all[0])) +
                         ". Set 'Time unit' to that of the run: s, min, h, d or a.");
    return all;
  }

  void drop_gaps(const std::vector<std::size_t> &columns, const Fields &marks) {
    const auto is_gap = [&](const Line &line) {
      const std::string &value = line.field(columns.back());
      return csv_number(line.field(columns[0])) &&
             std::any_of(marks.begin(), marks.end(), [&](const std::string &mark) {
               return same_word(mark, value.empty() ? "empty" : value) ||
                      (to_number(mark) && to_number(mark) == csv_number(value));
             });
    };
    if (!marks.empty())
      lines_.erase(
          std::remove_if(lines_.begin() + static_cast<long>(n_above_), lines_.end(), is_gap),
          lines_.end());
    if (lines_.empty())
      throw InputError(file_, "all rows of this table are gaps. Check 'Missing'.");
  }

  std::shared_ptr<const Curve> read_grid(Lines::const_iterator first,
                                         const std::vector<std::size_t> &columns) {
    std::vector<std::array<double, 4>> rows;
    for (auto line = first; line != lines_.end(); ++line) {
      std::array<double, 4> &row = rows.emplace_back();
      for (std::size_t i = 0; i < columns.size(); ++i)
        row[i] = read(*line, columns[i]);
    }
    check_marks();
    return std::make_shared<Grid>(rows, static_cast<int>(columns.size()) - 1, file_);
  }

  static bool is_row(const Line &line, const Columns &columns) {
    return csv_number(line.field(columns[0])) && csv_number(line.field(columns[1]));
  }

  [[noreturn]] void fail(const Line &line, const std::string &message) const {
    throw InputError(file_ + ":" + std::to_string(line.number), message);
  }

  static std::optional<std::size_t> column_in(const Line &line, std::string name) {
    if (const auto number = to_number(name);
        number && *number >= 1 && *number < most_columns && *number == std::floor(*number))
      return static_cast<std::size_t>(*number) - 1;
    name.erase(std::remove(name.begin(), name.end(), '"'), name.end());
    return line.fields.size() > 1 ? find_name(line.fields, trim(name)) : std::nullopt;
  }

  /// A title may have the same words as the header, so that is the last such line above the rows.
  Columns find_columns(const Fields &names) {
    const Line none{0, "", {}};
    const auto has_both = [&](const Line &line) {
      return column_in(line, names[0]) && column_in(line, names[1]);
    };
    if (std::none_of(lines_.begin(), lines_.end(), has_both)) // NumPy puts it behind a '#'
      if (const auto comment = std::find_if(comments_.begin(), comments_.end(), has_both);
          comment != comments_.end())
        lines_.insert(
            std::partition_point(lines_.begin(), lines_.end(),
                                 [&](const Line &line) { return line.number < comment->number; }),
            *comment);
    const Line *header = has_both(none) ? &none : nullptr;
    for (std::size_t i = 0; i < lines_.size() && header != &none; ++i) {
      if (header != nullptr && lines_[i].n_numbers() > 1)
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
      if (line.fields.size() > seen.size() && line.n_numbers() == 0)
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
  void check_header(Lines::const_iterator first, const Columns &columns,
                    const Fields &names) const {
    if (const Fields words = split(squeeze(first[-1].text), ' ');
        separator_ != ' ' && words.size() > 1 && std::all_of(words.begin(), words.end(), to_number))
      fail(first[-1],
           "this row's numbers are not separated as those below are. Use one separator.");
    if (!names.empty() && n_above_ == 0) // the columns go by number
      return;
    const std::size_t width =
        separator_ == ' ' ? before_note(*first, columns) : first->fields.size();
    const Line &header = names.empty() ? first[-1] : lines_[n_above_ - 1];
    if (width > 2 && header.fields.size() + 1 == width && separator_ != ',' &&
        (separator_ != ' ' || !names.empty() || header.text.find('"') != std::string::npos) &&
        std::all_of(first, lines_.end(),
                    [&](const Line &line) { return line.fields.size() == width; }))
      fail(header, "the rows have one column more than this header, which may only number them. "
                   "Head every column, or give numbers in 'Columns'.");
    if (separator_ == ' ' && !names.empty() && header.fields.size() != width &&
        header.fields.size() != first->fields.size())
      fail(header, "this header has " + std::to_string(header.fields.size()) + " words for " +
                       std::to_string(width) +
                       " columns. Put quotes around each header that has "
                       "blanks, or give numbers in 'Columns'.");
    const auto top = std::find_if(lines_.begin(), first,
                                  [&](const Line &line) { return line.fields.size() >= width; });
    if (names.empty() && !dates_ && top != first && top->fields.size() > 2 &&
        (top->fields[0].empty() || top->fields[0] == "#"))
      fail(*top, "the first column has no header, so it may only number the rows. Set 'Columns'.");
  }

  /// A line is no title if it has an argument, or a value with no header below it, or if both its
  /// fields start like numbers.
  Lines::const_iterator first_row(const Columns &columns) const {
    const auto has = [&](const Line &line, int which) {
      return csv_number(line.field(columns[which])).has_value();
    };
    const auto resembles = [&](const Line &line, int which) {
      return starts_like_a_number(line.field(columns[which]));
    };
    // Between blanks, the words of a title such as "Well 7" fall into the columns.
    const auto is_title = [&](const Line &line) {
      return separator_ == ' ' && is_label(line.field(columns[0]));
    };
    const auto top = lines_.begin() + static_cast<long>(n_above_);
    auto first = std::find_if(top, lines_.end(),
                              [&](const Line &line) { return has(line, 0) && has(line, 1); });
    while (first != top && !is_title(first[-1]) &&
           (has(first[-1], 0) || has(first[-1], 1) ||
            (resembles(first[-1], 0) && resembles(first[-1], 1))))
      --first;
    if (first == lines_.end())
      fail(lines_.back(),
           "no row has numbers in the columns " + std::to_string(columns[0] + 1) + " and " +
               std::to_string(columns[1] + 1) +
               ". Separate them by commas, semicolons, tabs or blanks, or set 'Columns'.");
    return first;
  }

  /// Drops the text below the last row. What may be a row with a fault stays, to be refused.
  void drop_footer(const Columns &columns) {
    const auto is_summary = [&](const Line &line) {
      const std::string &label = line.field(0);
      return find_name({"total", "totals", "sum", "mean", "average", "minimum", "maximum"},
                       label.substr(0, label.find(':'))) ||
             (separator_ == ' ' && find_name({"rows", "records", "lines"}, line.field(1)));
    };
    const auto may_be_row = [&](const Line &line) {
      const std::string &argument = line.field(columns[0]);
      const std::string &value = line.field(columns[1]);
      const bool has_only_numbers =
          starts_like_a_number(line.field(0)) &&
          line.text.find_first_not_of("0123456789eE+-.,; \t") == std::string::npos;
      return !is_summary(line) &&
             (csv_number(argument) || (csv_number(value) && !is_label(argument)) ||
              (starts_like_a_number(argument) && starts_like_a_number(value)) || has_only_numbers);
    };
    const auto end = std::find_if(lines_.rbegin(), lines_.rend(), may_be_row).base();
    if (end - lines_.begin() > static_cast<long>(n_above_) && is_row(end[-1], columns))
      lines_.erase(end, lines_.end());
  }

  /// The number of words up to the first text past the two columns.
  static std::size_t before_note(const Line &line, const Columns &columns) {
    std::size_t n = std::min(std::max(columns[0], columns[1]) + 1, line.fields.size());
    while (csv_number(line.field(n)))
      ++n;
    return n;
  }

  /// Between blanks, an empty field or a blank inside one would shift the columns.
  void check_words(const Line &line, const Line &first, const Columns &columns) const {
    if (line.fields.size() != first.fields.size() && is_row(line, columns) &&
        before_note(line, columns) != before_note(first, columns))
      fail(line, "this row has " + std::to_string(before_note(line, columns)) +
                     " columns, and the first row has " +
                     std::to_string(before_note(first, columns)) +
                     ". Between blanks, fill every column, and do not group thousands.");
  }

  /// Decimal commas between commas show as a row that is wider than the header, or than its like.
  void check_width(const Line &line, Lines::const_iterator first) const {
    const bool has_header = first != lines_.begin() && first[-1].fields.size() > 1;
    std::size_t width = (has_header ? first[-1] : *first).fields.size();
    if (has_header && first - lines_.begin() > 1) // a row of units may end with empty fields
      if (const std::string &units = first[-1].text;
          first[-2].fields.size() ==
          1 + static_cast<std::size_t>(std::count(units.begin(), units.end(), ',')))
        width = first[-2].fields.size();
    if (separator_ == ',' &&
        (has_header ? line.fields.size() > width : line.fields.size() != width))
      fail(line,
           "this row has " + std::to_string(line.fields.size()) + " columns, and the " +
               (has_header ? "header" : "first row") + " has " + std::to_string(width) +
               ". Head every column. With decimal commas, separate the columns by semicolons.");
  }

  double read(const Line &line, std::size_t column) {
    const std::string &field = line.field(column);
    const auto number = csv_number(field);
    if (!number && dates_ && column == dates_->column)
      fail(line, quote(field) + " is no date. Write it as 2024-12-31 23:59:59.");
    if (!number || std::abs(*number) > largest_entry)
      fail(line, "column " + std::to_string(column + 1) +
                     (field.empty() ? " is empty"
                                    : " holds " + quote(field) + ", which is no usable number") +
                     ". Remove the row, or name a gap in 'Missing', or write a plain number: no "
                     "date, no unit and no grouping of thousands.");
    if (dates_ && column == dates_->column) {
      if (*number < 0 || *number >= static_cast<double>(dates_->seconds.size()))
        fail(line, "this row has a number in place of its date. Write the date.");
      return dates_->seconds[static_cast<std::size_t>(*number)];
    }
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

  std::optional<Dates> dates_; ///< In the table's unit.
  std::string file_;
  Lines lines_, comments_;
  char separator_;
  std::size_t n_above_ = 0;     ///< The lines up to a header that was asked for.
  std::array<Mark, 2> marks_{}; ///< The point and the comma.
};

} // namespace

Table parse_table(const std::string &text, const std::string &file, const Fields &columns,
                  const std::function<void(const std::string &)> &warn) {
  return dynamic_cast<const Table &>(*parse_curve(text, file, {columns}, warn));
}

std::shared_ptr<const Curve> parse_curve(const std::string &text, const std::string &file,
                                         const TableOptions &options,
                                         const std::function<void(const std::string &)> &warn) {
  CsvLines csv = split_csv(text);
  std::optional<Dates> dates;
  if (options.time_unit > 0) {
    dates = take_dates(csv, options.time_origin, file);
    for (double &time : dates->seconds)
      time /= options.time_unit;
  }
  return TableReader(std::move(csv), file, std::move(dates)).run(options, warn);
}

} // namespace multirate::internal
