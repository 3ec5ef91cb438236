// Text as users write it: letter case, lists, names and numbers.
#pragma once

#include <multirate/base/numbers.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace multirate::internal {

std::string_view trim(std::string_view text);

/// Trims, and replaces each run of blanks by one.
std::string squeeze(std::string_view text);

/// The form in which words are compared: squeezed and in lower case.
std::string fold(std::string_view text);

bool same_word(std::string_view a, std::string_view b);

std::string capitalize(std::string text);

/// Splits at `separator` outside parentheses, and trims the parts.
std::vector<std::string> split(std::string_view text, char separator = ',');

std::string join(const std::vector<std::string> &words, const std::string &separator = ", ");

/// In quotes, cut to a length that suits a message, without control characters.
std::string quote(std::string_view text);

/// The member `name` of each item.
template <typename Item>
std::vector<std::string> names_of(const std::vector<Item> &items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Item &item : items)
    names.push_back(item.name);
  return names;
}

/// The index of `name`: an exact match first, then one in any letter case.
std::optional<std::size_t> find_name(const std::vector<std::string> &names, std::string_view name);

/// How many letters must be added, dropped or replaced to turn one word into the other.
std::size_t edit_distance(const std::string &a, const std::string &b);

/// A sentence that suggests the nearest of `choices` and lists them.
std::string suggest(std::string_view word, const std::vector<std::string> &choices);

/// The finite number that all of `text` spells, whatever the locale.
std::optional<double> to_number(std::string_view text);

/// The shortest text that reads back as `value`, whatever the locale.
std::string to_text(double value);

/// `value` rounded for a message.
std::string to_text(double value, int digits);

/// "(1, 2)", for messages.
std::string describe(const Coordinates &x, int dimension);

} // namespace multirate::internal
