#include "input/values.h"

#include "base/text.h"
#include "formula/formula_parser.h"
#include "input/table_doubts.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

int whole(double value, const Entry &entry, int least, int most) {
  constexpr double round_off = 1e-12; // a count may be a formula, such as 0.3 / 0.1
  const double rounded = std::round(value);
  if (std::abs(value - rounded) > round_off * std::abs(value) || rounded < least || rounded > most)
    throw InputError(entry.origin, "the value is " + to_text(value) +
                                       ". It must be a whole number from " + std::to_string(least) +
                                       " to " + std::to_string(most) + ".");
  return static_cast<int>(rounded);
}

} // namespace

Values::Values(const Section &root) : run_time_(root.run_time) {
  scope_.warn = root.warn;
  scope_.tables = root.tables;
  const Entry *entry = root.find("Constants");
  if (entry == nullptr)
    return;
  for (const std::string &definition : split(entry->value)) {
    const std::size_t equals = definition.find('=');
    const std::string name(trim(definition.substr(0, equals)));
    if (equals == std::string::npos || !is_identifier(name))
      throw InputError(entry->origin,
                       "cannot read " + quote(definition) +
                           ". Write 'name = value, ...', with a point in a decimal number.");
    if (name.size() == 1 && name.find_first_of("xyzt") == 0)
      throw InputError(entry->origin, quote(name) + " is a variable. Choose another name.");
    if (scope_.constants.count(name) > 0)
      throw InputError(entry->origin, quote(name) + " is defined twice. Remove one of the two.");
    const double value = number({name, definition.substr(equals + 1), entry->origin, {}});
    scope_.constants[name] = value;
  }
}

double Values::number(const Entry &entry, Range range) const {
  return expression(entry, {0, false, {}, {}, range, ""})({});
}

std::vector<double> Values::numbers(const Entry &entry) const {
  std::vector<double> result;
  for (const std::string &part : split(entry.value)) {
    if (part.empty())
      throw InputError(entry.origin, "the list has an empty item. Remove the extra comma.");
    const auto plain = to_number(part); // far quicker than an expression, for long lists
    result.push_back(plain ? *plain : number({entry.key, part, entry.origin, {}}));
  }
  return result;
}

int Values::count(const Entry &entry, int least, int most) const {
  return whole(number(entry), entry, least, most);
}

std::vector<int> Values::counts(const Entry &entry, int least, int most) const {
  std::vector<int> result;
  for (const double value : numbers(entry))
    result.push_back(whole(value, entry, least, most));
  return result;
}

Coordinates Values::point(const Entry &entry, int dimension) const {
  const std::vector<double> list = numbers(entry);
  if (static_cast<int>(list.size()) != dimension)
    throw InputError(entry.origin,
                     (list.size() == 1 ? "there is one number"
                                       : "there are " + std::to_string(list.size()) + " numbers") +
                         ", but the mesh is " + std::to_string(dimension) +
                         "D. Give one per axis, with a point in a decimal number.");
  Coordinates x{};
  std::copy(list.begin(), list.end(), x.begin());
  return x;
}

Expression Values::expression(const Entry &entry, Scope scope) const {
  scope.constants.swap(scope_.constants); // lent, since there may be many
  scope.tables.swap(scope_.tables);
  scope.warn = scope_.warn;
  scope.origin = entry.origin;
  scope_ = std::move(scope);
  Expression result(entry.value, scope_);
  if (run_time_ && scope_.warn && !scope_.tables.empty())
    if (const std::string doubt =
            doubt_unreached_rows(*result.formula(), scope_, {run_time_->first, run_time_->second});
        !doubt.empty())
      scope_.warn(doubt);
  return result;
}

bool Values::flag(const Entry &entry, const std::vector<std::string> &others) const {
  std::vector<std::string> words{"true", "false", "yes", "no", "on", "off", "1", "0"};
  words.insert(words.end(), others.begin(), others.end());
  const bool is_constant =
      std::any_of(scope_.constants.begin(), scope_.constants.end(),
                  [&](const auto &constant) { return same_word(constant.first, entry.value); });
  if (find_name(words, entry.value) || (is_identifier(entry.value) && !is_constant))
    return choice(entry, words) % 2 == 0;
  return count(entry, 0, 1) == 1;
}

std::size_t Values::choice(const Entry &entry, const std::vector<std::string> &choices) {
  if (const auto index = find_name(choices, entry.value))
    return *index;
  throw InputError(entry.origin,
                   quote(entry.value) + " is not known. " + suggest(entry.value, choices));
}

} // namespace multirate::internal
