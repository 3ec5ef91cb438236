#include "input/dates.h"

#include "base/text.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

namespace multirate::internal {
namespace {

constexpr double day = 86400;

/// A date as it is written. Unless `is_certain`, its day and month may be the other way round.
struct Written {
  int year, month, day;
  bool is_certain;
  std::optional<double> time{};
  bool may_start_with_year = false; ///< As 24-01-15 may.
};

class Scanner {
public:
  explicit Scanner(const std::string &text) : text_(fold(text)) {}

  bool is_done() const { return at_ == text_.size(); }
  bool take(std::string_view word) {
    const bool found = text_.compare(at_, word.size(), word) == 0;
    at_ += found ? word.size() : 0;
    return found;
  }
  /// One of the characters, or 0.
  char take_any(std::string_view characters) {
    return !is_done() && characters.find(text_[at_]) != std::string::npos ? text_[at_++] : '\0';
  }
  /// A run of digits, and how many these are.
  std::pair<double, int> digits() {
    std::pair<double, int> result;
    while (const char digit = take_any("0123456789"))
      result = {10 * result.first + (digit - '0'), result.second + 1};
    return result;
  }
  /// From 1, or 0.
  int month_name() {
    static const std::array names{"january",   "february", "march",    "april",
                                  "may",       "june",     "july",     "august",
                                  "september", "october",  "november", "december"};
    for (int month = 0; month < 12; ++month)
      if (take(names[month]) || (month == 8 && take("sept")) ||
          take(std::string_view(names[month], 3)))
        return month + 1;
    return 0;
  }

private:
  std::string text_;
  std::size_t at_ = 0;
};

/// In seconds, with the zone taken off. It reads to the end.
std::optional<double> read_time_of_day(Scanner &text) {
  auto [hours, n] = text.digits();
  if (n < 1 || n > 2 || !text.take(":"))
    return std::nullopt;
  const auto [minutes, n_minutes] = text.digits();
  double seconds = text.take(":") ? text.digits().first : 0;
  if (text.take_any(".,") != 0) {
    const auto [fraction, places] = text.digits();
    seconds += fraction / std::pow(10, places);
  }
  text.take(" ");
  if (const bool late = text.take("pm"); late || text.take("am")) {
    if (hours < 1 || hours > 12)
      return std::nullopt;
    hours = std::fmod(hours, 12) + (late ? 12 : 0);
  }
  double zone = 0;
  text.take("z") || text.take("utc") || text.take("gmt");
  if (const char sign = text.take_any("+-")) {
    const auto [number, places] = text.digits();
    zone = places > 2 ? 60 * std::floor(number / 100) + std::fmod(number, 100)
                      : 60 * number + (text.take(":") ? text.digits().first : 0);
    zone *= sign == '-' ? -60 : 60;
  }
  const double time = 3600 * hours + 60 * minutes + seconds;
  const bool is_valid =
      text.is_done() && n_minutes == 2 && minutes < 60 && seconds < 61 && time <= day;
  return is_valid ? std::optional(time - zone) : std::nullopt;
}

std::optional<double> time_of_day(const std::string &field) {
  Scanner text(field);
  return read_time_of_day(text);
}

/// A length of 0 is the name of a month, and `mark` stands between the numbers.
Written with_year_last(const std::array<int, 3> &numbers, const std::array<int, 3> &lengths,
                       char mark) {
  constexpr int first_of_last_century = 70;
  const int century = lengths[2] == 4 ? 0 : (numbers[2] < first_of_last_century ? 2000 : 1900);
  const int which = lengths[0] == 0 ? 0 : 1;
  return {century + numbers[2],
          numbers[which],
          numbers[1 - which],
          lengths[0] == 0 || lengths[1] == 0 || mark == '.',
          {},
          mark == '-' && lengths == std::array{2, 2, 2}};
}

std::optional<Written> read_date(const std::string &field) {
  if (field.size() < 6)
    return std::nullopt;
  Scanner text(field);
  std::array<int, 3> numbers{};
  std::array<int, 3> lengths{}; // 0 for the name of a month
  char mark = 0;
  for (int i = 0; i < 3; ++i) {
    const auto [number, n] = text.digits();
    lengths[i] = n;
    numbers[i] = n > 0 ? static_cast<int>(std::min(number, 1e5)) : text.month_name();
    if (n > 4 || n == 3 || (n == 0 && (numbers[i] == 0 || i == 2)))
      return std::nullopt;
    const char next = i < 2 ? text.take_any("-/., ") : mark;
    if (next == 0 || (i == 1 && next != mark && lengths[0] > 0 && lengths[1] > 0))
      return std::nullopt;
    if (mark = next; i < 2)
      text.take(" ");
  }
  const bool has_name = lengths[0] == 0 || lengths[1] == 0;
  if (!has_name && (mark == ' ' || mark == ','))
    return std::nullopt;
  if (lengths[0] < 4 && lengths[2] < 2)
    return std::nullopt;
  Written date = lengths[0] == 4 ? Written{numbers[0], numbers[1], numbers[2], true}
                                 : with_year_last(numbers, lengths, mark);
  if (text.is_done())
    return date;
  text.take(",");
  return text.take_any(" t") != 0 && (date.time = read_time_of_day(text)) ? std::optional(date)
                                                                          : std::nullopt;
}

/// Nothing if there is no such day.
std::optional<double> seconds_of(Written date, bool month_first) {
  if (month_first && !date.is_certain)
    std::swap(date.month, date.day);
  const bool is_leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
  const std::array lengths{31, is_leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > lengths[date.month - 1])
    return std::nullopt;
  const int past = date.year - 1;
  const int days = 365 * (past - 1970) + past / 4 - past / 100 + past / 400 + date.day +
                   std::accumulate(lengths.begin(), lengths.begin() + date.month - 1, 0);
  return day * days + date.time.value_or(0);
}

/// One way to read all dates.
struct Reading {
  std::vector<double> seconds; ///< Up to the first that does not exist.
  bool is_whole, is_in_order;
};

Reading read_all(const std::vector<Written> &dates, const std::optional<Written> &origin,
                 bool month_first) {
  Reading reading{{}, false, false};
  for (const Written &date : dates)
    if (const auto seconds = seconds_of(date, month_first))
      reading.seconds.push_back(*seconds);
    else
      return reading;
  std::vector<double> &all = reading.seconds;
  const auto zero =
      origin ? seconds_of(*origin, month_first) : *std::min_element(all.begin(), all.end());
  for (double &each : all)
    each -= zero.value_or(0);
  reading.is_whole = zero.has_value();
  reading.is_in_order = reading.is_whole && (std::is_sorted(all.begin(), all.end()) ||
                                             std::is_sorted(all.rbegin(), all.rend()));
  return reading;
}

/// Whether all can also be read, and in order, as year-month-day with a year of two digits.
bool fit_with_year_first(std::vector<Written> dates) {
  for (Written &date : dates) {
    if (!date.may_start_with_year)
      return false;
    date = {2000 + date.day, date.month, date.year % 100, true, date.time};
  }
  return read_all(dates, {}, false).is_in_order;
}

std::size_t column_of_dates(const CsvLines &csv, const std::string &file) {
  std::map<std::size_t, std::size_t> counts;
  for (const CsvLine &line : csv.lines)
    if (const auto found = std::find_if(line.fields.begin(), line.fields.end(), is_date);
        found != line.fields.end())
      ++counts[found - line.fields.begin()];
  if (counts.empty())
    throw InputError(file,
                     "this table has no dates in a form that is known, and without the name of a "
                     "time zone. Write them as 2024-12-31 23:59:59, or remove 'Time unit'.");
  return std::max_element(counts.begin(), counts.end(),
                          [](auto &a, auto &b) { return a.second < b.second; })
      ->first;
}

/// Gives a date the time that follows it, with its AM or PM. Returns how many fields that was.
std::size_t join_time(CsvLine &line, std::size_t column, Written &date) {
  std::size_t n = find_name({"am", "pm"}, line.field(column + 2)) ? 2 : 1;
  if (date.time ||
      !(date.time = time_of_day(line.field(column + 1) + (n == 2 ? line.field(column + 2) : ""))))
    n = 0;
  const auto next = line.fields.begin() + static_cast<long>(column) + 1;
  line.fields.erase(next, next + static_cast<long>(n));
  return n;
}

} // namespace

bool is_date(const std::string &field) { return read_date(field).has_value(); }

Dates take_dates(CsvLines &csv, const std::string &origin, const std::string &file) {
  const std::size_t column = column_of_dates(csv, file);
  std::vector<Written> dates;
  std::vector<std::size_t> numbers; // of their lines
  std::size_t width = 0;            // of the rows, if their time had a column of its own
  for (CsvLine &line : csv.lines)
    if (auto date = read_date(line.field(column))) {
      const std::size_t before = line.fields.size();
      width = join_time(line, column, *date) > 0 ? std::max(width, before) : width;
      line.fields[column] = std::to_string(dates.size());
      dates.push_back(*date);
      numbers.push_back(line.number);
    } else if (csv_number(line.field(column)) && !dates.empty()) {
      throw InputError(file + ":" + std::to_string(line.number),
                       "this row has a number in place of its date. Write the date.");
    }
  for (CsvLine &line : csv.lines) // between blanks, a header may have one word for both
    if (line.number < numbers[0] && width > 0 && line.fields.size() > column + 1 &&
        (csv.separator != ' ' || line.fields.size() >= width))
      line.fields.erase(line.fields.begin() + static_cast<long>(column) + 1);

  if (fit_with_year_first(dates))
    throw InputError(file + ":" + std::to_string(numbers[0]),
                     "these dates can be read with the year first and with the year last. Save "
                     "them with a year of four digits.");
  const std::optional<Written> zero = read_date(origin);
  const std::array readings{read_all(dates, zero, false), read_all(dates, zero, true)};
  const std::size_t n_read = std::max(readings[0].seconds.size(), readings[1].seconds.size());
  if (n_read < dates.size())
    throw InputError(
        file + ":" + std::to_string(numbers[n_read]),
        "there is no such day, whichever of day and month comes first. Correct the date.");
  if (!origin.empty() && (!zero || (!readings[0].is_whole && !readings[1].is_whole)))
    throw InputError(file, "the 'Time origin' " + quote(origin) +
                               " is no date. Write it as 2024-12-31 23:59:59.");
  const auto merit = [](const Reading &reading) {
    return std::pair(reading.is_whole, reading.is_in_order);
  };
  if (merit(readings[0]) == merit(readings[1]) && readings[0].seconds != readings[1].seconds)
    throw InputError(
        file + ":" + std::to_string(numbers[0]),
        "these dates can be read with the day first and with the month first. Save them "
        "as 2024-12-31, or as 31.12.2024.");
  return {column, readings[merit(readings[1]) > merit(readings[0]) ? 1 : 0].seconds};
}

} // namespace multirate::internal
