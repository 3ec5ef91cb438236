#include "base/formula.h"

#include "base/limits.h"
#include "base/text.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace multirate::internal {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}
bool continues_name(char c) { return is_letter(c) || is_digit(c); }

class Translator {
public:
  Translator(const std::string &formula, const Scope &scope)
      : formula_(formula), rest_(trim(formula)), scope_(scope) {}

  Translation run() {
    while (!rest_.empty()) {
      if (is_digit(rest_[0]) || rest_[0] == '.')
        number();
      else if (is_letter(rest_[0]))
        name();
      else
        symbol();
      rest_ = trim(rest_);
      result_.text += ' ';
    }
    if (!open_.empty())
      fail("a parenthesis is not closed. Add the missing ')'.");
    return result_;
  }

private:
  struct Parenthesis {
    bool of_if;
    int commas;
  };

  [[noreturn]] void fail(const std::string &message) const {
    throw InputError(scope_.origin, "in " + quote(formula_) + ", " + message);
  }

  std::string take(std::size_t length) {
    std::string token(rest_.substr(0, length));
    rest_.remove_prefix(token.size());
    return token;
  }

  void number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc())
      fail("a number is malformed or out of range. Write it like 1.5e-13.");
    take(end - rest_.data());
    if (!rest_.empty() && is_letter(trim(rest_)[0]))
      fail("a letter follows a number. Numbers have no units, and a product needs '*'.");
    result_.text += to_text(value);
  }

  void name() {
    const std::string word =
        take(std::find_if_not(rest_.begin(), rest_.end(), continues_name) - rest_.begin());
    rest_ = trim(rest_);
    if (rest_.substr(0, 1) != "(") {
      value_of(word);
      return;
    }
    take(1);
    const bool is_if = same_word(word, "if");
    open(is_if);
    result_.text += is_if ? "((" : fold(word) + "(";
  }

  void value_of(const std::string &word) {
    std::vector<std::string> names = variables_of(scope_);
    const std::size_t n_variables = names.size();
    for (const auto &constant : scope_.constants)
      names.push_back(constant.first);
    names.emplace_back("pi");
    const auto index = find_name(names, word);
    if (!index && same_word(word, "t"))
      fail("'t' has no value here, since this key may not depend on the time. Remove it.");
    if (!index && find_name({"x", "y", "z"}, word))
      fail(quote(word) + " has no value here. " +
           (scope_.dimension == 0 ? "This key may not depend on the position."
                                  : "The mesh has no such axis.") +
           " Remove it.");
    if (find_name(scope_.arguments, word) && scope_.constants.count(word) > 0)
      fail(quote(word) + " is both a constant and a variable. Rename the constant.");
    if (!index)
      fail(quote(word) + " has no value here. " + suggest(word, names));
    if (*index < n_variables) {
      result_.variables.insert(names[*index]);
      result_.text += names[*index];
    } else {
      const bool is_pi = *index + 1 == names.size();
      result_.text += "(" + to_text(is_pi ? M_PI : scope_.constants.at(names[*index])) + ")";
    }
  }

  void open(bool of_if) {
    if (open_.size() >= limits::nesting)
      fail("parentheses nest deeper than the limit of " + std::to_string(limits::nesting) + ".");
    open_.push_back({of_if, 0});
  }

  void close() {
    if (open_.empty())
      fail("a ')' has no '('. Remove it, or add the '('.");
    if (open_.back().of_if && open_.back().commas != 2)
      fail("'if' needs three arguments: if(condition, then, else).");
    result_.text += open_.back().of_if ? "))" : ")";
    open_.pop_back();
  }

  void comma() {
    if (open_.empty())
      fail("there is a comma, but one value is expected. A decimal number takes a point: 1.5.");
    const int count = ++open_.back().commas;
    result_.text += !open_.back().of_if ? "," : (count == 1 ? ")?(" : "):(");
  }

  /// muParser would read 2 < x < 5 as (2 < x) < 5, which always holds.
  void refuse_chained_comparison() {
    compared_.resize(open_.size() + 1);
    const bool compares = rest_.find_first_of("<>=!") == 0;
    if (compares && compared_.back())
      fail("two comparisons are chained. Join them with '&&', as in 2 < x && x < 5.");
    if (compares || rest_.find_first_of("&|,?:)") == 0)
      compared_.back() = compares;
  }

  void symbol() {
    refuse_chained_comparison();
    for (const char *pair : {"<=", ">=", "==", "!=", "&&", "||"})
      if (rest_.substr(0, 2) == pair) {
        result_.text += take(2);
        return;
      }
    const std::string token = take(1);
    if (token == ")")
      close();
    else if (token == ",")
      comma();
    else if (token == "=")
      fail("there is a single '='. To compare, write '=='.");
    else if (token.find_first_of("(+-*/^<>?:") != 0)
      fail(quote(token) + " is no operator. They are + - * / ^ < <= > >= == != && ||.");
    else
      result_.text += token;
    if (token == "(")
      open(false);
  }

  const std::string &formula_;
  std::string_view rest_;
  const Scope &scope_;
  std::vector<Parenthesis> open_;
  std::vector<bool> compared_; ///< At each depth of parentheses.
  Translation result_;
};

} // namespace

std::vector<std::string> variables_of(const Scope &scope) {
  std::vector<std::string> names{"x", "y", "z"};
  names.resize(scope.dimension);
  if (scope.time)
    names.emplace_back("t");
  names.insert(names.end(), scope.arguments.begin(), scope.arguments.end());
  return names;
}

Translation translate(const std::string &formula, const Scope &scope) {
  if (formula.size() > limits::expression_length)
    throw InputError(scope.origin, "the expression is longer than the limit of " +
                                       std::to_string(limits::expression_length) + " characters.");
  return Translator(formula, scope).run();
}

std::vector<std::string> parts_of_if(const std::string &formula) {
  const std::string_view text = trim(formula);
  const std::size_t open = text.find('(');
  if (open == std::string_view::npos || !same_word(text.substr(0, open), "if"))
    return {};
  int depth = 0;
  for (const char c : text.substr(open, text.size() - open - 1))
    if ((depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0)) == 0)
      return {};
  return split(text.substr(open + 1, text.size() - open - 2));
}

bool is_identifier(const std::string &text) {
  return !text.empty() && is_letter(text[0]) &&
         std::all_of(text.begin(), text.end(), continues_name);
}

} // namespace multirate::internal
