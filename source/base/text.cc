#include "base/text.h"

#include "base/text_file.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

constexpr std::string_view blanks = " \t\n\r\v\f";

} // namespace

std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos)
    return "";
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

std::string squeeze(std::string_view text) {
  std::string result;
  for (const char c : trim(text))
    if (blanks.find(c) == std::string_view::npos)
      result += c;
    else if (result.back() != ' ')
      result += ' ';
  return result;
}

std::string fold(std::string_view text) {
  std::string result = squeeze(text);
  unsigned char before = 0;
  for (char &c : result) {
    const auto byte = static_cast<unsigned char>(c);
    const bool accented_capital = before == 0xC3 && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if ((c >= 'A' && c <= 'Z') || accented_capital)
      c = static_cast<char>(byte + 0x20);
    before = byte;
  }
  return result;
}

bool same_word(std::string_view a, std::string_view b) {
  // Most words differ in a plain letter, which shows without folding them.
  for (std::size_t i = 0; i < std::min(a.size(), b.size()) && a[i] > ' ' && b[i] > ' '; ++i)
    if ((a[i] | 0x20) != (b[i] | 0x20))
      return false;
  return a == b || fold(a) == fold(b);
}

std::string capitalize(std::string text) {
  if (!text.empty() && text[0] >= 'a' && text[0] <= 'z')
    text[0] = static_cast<char>(text[0] - 0x20);
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i <= text.size(); ++i)
    if (i == text.size() || (text[i] == separator && depth <= 0)) {
      parts.emplace_back(trim(text.substr(start, i - start)));
      start = i + 1;
    } else if (text[i] == '(' || text[i] == ')') {
      depth += text[i] == '(' ? 1 : -1;
    }
  return parts;
}

std::string join(const std::vector<std::string> &words, const std::string &separator) {
  std::string result;
  for (std::size_t i = 0; i < words.size(); ++i)
    result += (i > 0 ? separator : "") + words[i];
  return result;
}

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::string result(text.substr(0, longest));
  std::replace_if(
      result.begin(), result.end(), [](unsigned char c) { return c < 0x20 || c == 0x7F; }, '?');
  return "'" + decode(result) + (text.size() > longest ? "...'" : "'");
}

std::optional<std::size_t> find_name(const std::vector<std::string> &names, std::string_view name) {
  auto match = std::find(names.begin(), names.end(), name);
  if (match == names.end())
    match = std::find_if(names.begin(), names.end(),
                         [&](const auto &each) { return same_word(each, name); });
  return match == names.end() ? std::nullopt : std::optional<std::size_t>(match - names.begin());
}

std::string suggest(std::string_view word, const std::vector<std::string> &choices) {
  if (choices.empty())
    return "There is none to choose from here.";
  const std::string folded = fold(word.substr(0, 200));
  std::string nearest;
  std::size_t best = std::max<std::size_t>(2, folded.size() / 2) + 1;
  for (const auto &choice : choices)
    if (const std::size_t distance = edit_distance(folded, fold(choice)); distance < best) {
      best = distance;
      nearest = choice;
    }
  return (nearest.empty() ? "" : "Did you mean " + quote(nearest) + "? ") +
         "The choices are: " + join(choices) + ".";
}

std::optional<double> to_number(std::string_view text) {
  text = trim(text);
  if (text.size() > 1 && text[0] == '+' && text[1] != '-')
    text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::string to_text(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string to_text(double value, int digits) {
  std::array<char, 48> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                       std::chars_format::general, digits)
                             .ptr};
}

std::string describe(const Coordinates &x, int dimension) {
  std::vector<std::string> parts(dimension);
  for (int d = 0; d < dimension; ++d)
    parts[d] = to_text(x[d], 6);
  return "(" + join(parts) + ")";
}

} // namespace multirate::internal
