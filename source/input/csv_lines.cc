#include "input/csv_lines.h"

#include "base/text.h"
#include "input/dates.h"

#include <algorithm>

namespace multirate::internal {
namespace {

using Fields = std::vector<std::string>;
constexpr std::size_t nowhere = std::string_view::npos;

bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The quote that closes the one at `open`. Two in a row stand for one in the text.
std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t at = text.find('"', open + 1);
  while (at != nowhere && text.substr(at + 1, 1) == "\"")
    at = text.find('"', at + 2);
  return at;
}

/// Whether the quote at `close` ends a field that began on an earlier line, as in RFC 4180. One
/// that was never closed must not swallow the rows down to a ditto mark, or to the inches of 6"
/// pipe.
bool ends_a_wrapped_field(std::string_view text, std::size_t close, bool by_blanks) {
  const std::size_t next = text.find_first_not_of(' ', close + 1);
  const bool ends_field = next == nowhere ||
                          std::string_view(",;\t\n").find(text[next]) != nowhere ||
                          (by_blanks && next > close + 1 &&
                           (text[next] == '"' || text[next] == '-' || is_digit(text[next])));
  const std::string_view line = text.substr(0, close).substr(text.rfind('\n', close) + 1);
  const std::size_t first = line.find_first_not_of(" \"+-");
  const std::size_t last = line.find_last_not_of(' ');
  const bool is_ditto = first != nowhere && is_digit(line[first]) &&
                        (std::string_view(",;\t").find(line[last]) != nowhere ||
                         (by_blanks && last + 1 < line.size()));
  return ends_field && !is_ditto;
}

/// The first line break from `start` on that lies outside quotes, or the end of the text.
std::size_t end_of_line(std::string_view text, std::size_t start) {
  bool starts_field = true;
  bool by_blanks = true; // so far
  std::size_t i = start;
  for (; i < text.size() && text[i] != '\n'; ++i) {
    const char c = text[i];
    if (const std::size_t close = c == '"' && starts_field ? closing_quote(text, i) : nowhere;
        close != nowhere && (text.substr(i, close - i).find('\n') == nowhere ||
                             ends_a_wrapped_field(text, close, by_blanks)))
      i = close;
    const bool separates = c == ',' || c == ';' || c == '\t';
    by_blanks = by_blanks && !separates;
    starts_field = separates || (c == ' ' && (starts_field || by_blanks));
  }
  return i;
}

/// A quote that follows a letter or a digit, as in 6" pipe, opens nothing.
Fields split_line(std::string_view line, char separator) {
  Fields fields(1);
  const std::size_t last_quote = line.rfind('"');
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i)
    if (const char c = line[i]; c == '"')
      quoted = !quoted && i < last_quote &&
               (fields.back().empty() || is_blank(line[i - 1]) || line[i - 1] == '"' ||
                line[i - 1] == '(' || line[i - 1] == '=');
    else if (quoted || (separator == ' ' ? !is_blank(c) : c != separator))
      fields.back() += c;
    else if (separator != ' ' || (i > 0 && !is_blank(line[i - 1])))
      fields.emplace_back();
  for (std::string &field : fields) {
    field = trim(field);
    if (field.rfind("−", 0) == 0) // the typographic minus
      field.replace(0, 3, "-");
  }
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}

std::size_t count_numbers(const Fields &fields) {
  return std::count_if(fields.begin(), fields.end(), csv_number);
}

/// Whether a semicolon or a tab separates the columns. A title or a footer may hold anything, so
/// the rows decide.
bool separates_rows(const std::vector<CsvLine> &lines, char candidate) {
  const auto splits = [&](const CsvLine &line) {
    const Fields fields = split_line(trim(line.text), candidate);
    // A tab after a comma only aligns the columns.
    return fields.size() > 1 && (candidate != '\t' || fields[0].empty() || fields[0].back() != ',');
  };
  const auto has_numbers = [](const CsvLine &line, char separator) {
    return count_numbers(split_line(line.text, separator)) > 1;
  };
  auto last = std::find_if(lines.rbegin(), lines.rend(), [&](const CsvLine &line) {
    return has_numbers(line, ',') || has_numbers(line, ';') || has_numbers(line, '\t') ||
           (has_numbers(line, ' ') && csv_number(split_line(line.text, ' ')[0]));
  });
  last = last == lines.rend() ? lines.rbegin() : last;
  return (splits(*last) && has_numbers(*last, candidate)) || // a note in it may hold anything too
         2 * std::count_if(last, lines.rend(), splits) > lines.rend() - last;
}

/// Whether a line such as 0,1 250 may be numbers between commas, with their thousands grouped.
bool may_group_by_blanks(std::string_view line) {
  for (std::size_t at = line.find(' '); at != nowhere; at = line.find(' ', at + 1))
    if (!is_digit(line[at - 1]) ||
        std::min(line.find_first_not_of("0123456789", at + 1), line.size()) != at + 4)
      return false;
  return line.find(',') != nowhere;
}

/// Whether a word between blanks has a comma that can only separate columns.
bool has_separating_comma(const std::string &word) {
  const std::size_t at = word.find_first_of(",;");
  return at != nowhere && std::any_of(word.begin(), word.end(), is_digit) &&
         (at == 0 || at + 1 == word.size() || !csv_number(word));
}

bool blanks_separate_rows(const std::vector<CsvLine> &lines) {
  std::size_t by_commas = 0;
  std::size_t by_blanks = 0;
  std::size_t only_numbers = 0; // which no title is
  for (const CsvLine &line : lines) {
    const Fields words = split_line(line.text, ' ');
    const std::size_t n = count_numbers(words) + (!words.empty() && is_date(words[0]) ? 1 : 0);
    const bool has_columns = count_numbers(split_line(line.text, ',')) > 1;
    const bool has_comma = std::any_of(words.begin(), words.end(), has_separating_comma) ||
                           may_group_by_blanks(trim(line.text));
    if (n > 1 && !has_comma && (!has_columns || n == words.size())) {
      ++by_blanks;
      only_numbers += n == words.size() ? 1 : 0;
    } else if (has_columns || (n > 1 && has_comma)) {
      ++by_commas;
    }
  }
  return by_commas == 0 ? by_blanks > 0 : only_numbers > by_commas;
}

char separator_of(const std::vector<CsvLine> &lines) {
  for (const char candidate : {';', '\t'})
    if (separates_rows(lines, candidate))
      return candidate;
  return blanks_separate_rows(lines) ? ' ' : ',';
}

/// Between blanks, a header may be several words. Joins them if that gives `width` headers: those
/// that one blank parts, or a name and its unit in brackets.
void join_headers(CsvLine &line, std::size_t width) {
  std::string aligned = line.text;
  for (std::size_t i = 1; i < aligned.size(); ++i)
    if (line.text[i] == ' ' && line.text[i - 1] == ' ')
      aligned[i] = '\t';
  Fields by_gaps = split_line(aligned, '\t');
  by_gaps.erase(std::remove(by_gaps.begin(), by_gaps.end(), ""), by_gaps.end());
  Fields with_units;
  for (const std::string &word : line.fields)
    if (!with_units.empty() && word.find_first_of("([") == 0)
      with_units.back() += " " + word;
    else
      with_units.push_back(word);
  if (by_gaps.size() == width || with_units.size() == width)
    line.fields = by_gaps.size() == width ? by_gaps : with_units;
}

void fit_headers(CsvLines &csv) {
  const auto row = std::find_if(csv.lines.begin(), csv.lines.end(), [](const CsvLine &line) {
    return line.n_numbers() > 1 && 2 * line.n_numbers() > line.fields.size();
  });
  if (row == csv.lines.end())
    return;
  for (std::vector<CsvLine> *list : {&csv.lines, &csv.comments})
    for (CsvLine &line : *list)
      if (line.number < row->number && line.fields.size() > row->fields.size() &&
          line.n_numbers() < 2)
        join_headers(line, row->fields.size());
}

} // namespace

const std::string &CsvLine::field(std::size_t column) const {
  static const std::string none;
  return column < fields.size() ? fields[column] : none;
}

std::size_t CsvLine::n_numbers() const { return count_numbers(fields); }

std::optional<double> csv_number(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  return to_number(field);
}

CsvLines split_csv(std::string_view text) {
  CsvLines csv;
  for (std::size_t start = 0, number = 1; start < text.size();) {
    const std::string_view line = text.substr(start, end_of_line(text, start) - start);
    const std::string_view bare = trim(line);
    // On the first line, a lone # heads a column.
    if (bare.substr(0, 1) == "#" && !(csv.lines.empty() && bare.find_first_of(",;") == 1))
      csv.comments.push_back({number, std::string(bare.substr(1)), {}});
    else if (bare.find_first_not_of(" \t\n,;\"") != nowhere)
      csv.lines.push_back({number, std::string(line), {}});
    start += line.size() + 1;
    number += 1 + std::count(line.begin(), line.end(), '\n');
  }
  if (csv.lines.empty())
    return csv;
  csv.separator = separator_of(csv.lines);
  for (std::vector<CsvLine> *list : {&csv.lines, &csv.comments})
    for (CsvLine &line : *list)
      line.fields = split_line(line.text, csv.separator);
  if (csv.separator == ' ')
    fit_headers(csv);
  return csv;
}

std::vector<std::string> split_headers(std::string_view list) {
  Fields headers;
  int depth = 0;
  for (std::size_t i = 0, start = 0; i <= list.size(); ++i)
    if (i == list.size() || (list[i] == ',' && depth <= 0)) {
      headers.emplace_back(trim(list.substr(start, i - start)));
      start = i + 1;
    } else if (list[i] == '"' && trim(list.substr(start, i - start)).empty()) {
      i = std::min(closing_quote(list, i), list.size() - 1);
    } else if (list[i] == '(' || list[i] == ')') {
      depth += list[i] == '(' ? 1 : -1;
    }
  return headers;
}

} // namespace multirate::internal
