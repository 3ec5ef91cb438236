#include "base/text.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <numeric>

namespace multirate::internal {
namespace {

constexpr std::string_view blanks = " \t\n\r\v\f";

void append_utf8(std::string &text, unsigned code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int tail = code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3);
  text += static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i)
    text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

std::string from_utf16(std::string_view bytes, bool little_endian) {
  const auto unit = [&](std::size_t i) {
    const unsigned a = static_cast<unsigned char>(bytes[i]);
    const unsigned b = static_cast<unsigned char>(bytes[i + 1]);
    return little_endian ? a | b << 8 : b | a << 8;
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    unsigned code = unit(i);
    if (code >> 10 == 0x36 && i + 3 < bytes.size() && unit(i + 2) >> 10 == 0x37) {
      i += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10) + (unit(i) & 0x3FFU);
    }
    append_utf8(text, code >> 11 == 0x1B ? 0xFFFD : code); // a lone surrogate has no UTF-8 form
  }
  return text;
}

/// The length of the UTF-8 character at the start of `bytes`, or 0 if there is none.
std::size_t character_length(std::string_view bytes) {
  const unsigned lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80)
    return 1;
  const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  if (lead < 0xC2 || lead > 0xF4 || length > bytes.size())
    return 0;
  unsigned code = lead & (0x7FU >> length);
  for (const unsigned char byte : bytes.substr(1, length - 1)) {
    if (byte >> 6 != 2)
      return 0;
    code = code << 6 | (byte & 0x3FU);
  }
  const std::array<unsigned, 3> smallest{0x80, 0x800, 0x10000};
  return code >= smallest[length - 2] && code <= 0x10FFFF && code >> 11 != 0x1B ? length : 0;
}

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

} // namespace

std::string read_file(const std::filesystem::path &path, std::size_t limit) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(path, error);
  if (error)
    throw InputError(path.string(), "cannot read this file (" + error.message() +
                                        "). Give the path of an existing, regular file.");
  if (size > limit)
    throw InputError(path.string(), "the file is larger than the limit of " +
                                        std::to_string(limit >> 20) + " MiB.");
  std::string bytes(size, '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError(path.string(), "cannot read this file (" +
                                        std::generic_category().message(errno) +
                                        "). Check its permissions.");
  return bytes;
}

std::string decode(std::string_view bytes) {
  std::string wide;
  const std::string_view head = bytes.substr(0, 2);
  if (head.size() == 2 &&
      (head == "\xFF\xFE" || head == "\xFE\xFF" || head[0] == 0 || head[1] == 0)) {
    wide = from_utf16(bytes, head == "\xFF\xFE" || head[1] == 0);
    bytes = wide;
  }
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t length = character_length(bytes);
    const std::string_view character = bytes.substr(0, std::max<std::size_t>(length, 1));
    bytes.remove_prefix(character.size());
    if (character == "\xC2\xA0" || character == "\xA0") // a no-break space
      text += ' ';
    else if (length == 0) // Latin-1
      append_utf8(text, static_cast<unsigned char>(character[0]));
    else if (character == "\r")
      text += bytes.substr(0, 1) == "\n" ? "" : "\n";
    else if (character != "\xEF\xBB\xBF") // a byte-order mark
      text += character;
  }
  return text;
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
                         [folded = fold(name)](const auto &each) { return fold(each) == folded; });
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

} // namespace multirate::internal
