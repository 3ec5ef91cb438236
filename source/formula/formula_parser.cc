#include "formula/formula_parser.h"

#include "base/limits.h"
#include "base/text.h"
#include "formula/formula_functions.h"

#include <multirate/base/error.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace multirate::internal {
namespace {

using Op = Node::Op;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}
bool continues_name(char c) { return is_letter(c) || is_digit(c); }

/// Recursive descent. Each method reads what binds tighter than the one before.
class Parser {
public:
  Parser(const std::string &text, const Scope &scope)
      : text_(text), rest_(trim(text)), scope_(scope) {}

  Formula run() {
    Formula formula = choice();
    if (take(","))
      fail("there is a comma, but one value is expected. A decimal number takes a point: 1.5.");
    if (take(")"))
      fail("a ')' has no '('. Remove it, or add the '('.");
    if (!rest_.empty())
      unexpected();
    return formula;
  }

private:
  [[noreturn]] void fail(const std::string &message) const {
    throw InputError(scope_.origin, "in " + quote(text_) + ", " + message);
  }

  [[noreturn]] void invalid(std::string_view near) const {
    throw InputError(scope_.origin,
                     quote(text_) + " is not a valid expression " +
                         (near.empty() ? "at its end" : "near " + quote(near)) +
                         ". Check its operators, its function names and their arguments.");
  }

  [[noreturn]] void unexpected() const {
    if (rest_.substr(0, 1) == "=")
      fail("there is a single '='. To compare, write '=='.");
    if (!rest_.empty() && !continues_name(rest_[0]) && rest_.find_first_of("().,+-*/^<>?:") != 0)
      fail(quote(rest_.substr(0, 1)) +
           " is no operator. They are + - * / ^ < <= > >= == != && ||.");
    invalid(rest_);
  }

  bool take(std::string_view token) {
    if (rest_.substr(0, token.size()) != token)
      return false;
    rest_ = trim(rest_.substr(token.size()));
    return true;
  }

  static Formula opposite(const Formula &truth) { return make(Op::subtract, number(1), truth); }
  static Formula truth(const Formula &a) { return make(Op::choose, a, number(1), number(0)); }

  Formula choice() {
    Formula condition = either();
    if (!take("?"))
      return condition;
    const Formula then = choice();
    if (!take(":"))
      unexpected();
    return make(Op::choose, condition, then, choice());
  }

  Formula either() {
    Formula result = both();
    while (take("||"))
      result = make(Op::choose, result, number(1), truth(both()));
    return result;
  }

  Formula both() {
    Formula result = comparison();
    while (take("&&"))
      result = make(Op::choose, result, truth(comparison()), number(0));
    return result;
  }

  Formula comparison() {
    Formula a = sum();
    for (const std::string_view sign : {"<=", ">=", "==", "!=", "<", ">"})
      if (take(sign)) {
        Formula b = sum();
        if (rest_.find_first_of("<>=!") == 0)
          fail("two comparisons are chained. Join them with '&&', as in 2 < x && x < 5.");
        if (sign[0] == '>')
          std::swap(a, b);
        if (sign.size() == 1)
          return make(Op::less, a, b);
        const bool orders = sign[0] == '<' || sign[0] == '>';
        const Formula result = make({orders ? Op::less_equal : Op::equal, a, b, {}, scope_.slack});
        return sign == "!=" ? opposite(result) : result;
      }
    return a;
  }

  Formula sum() {
    Formula result = product();
    for (bool plus = false; (plus = take("+")) || take("-");)
      result = make(plus ? Op::add : Op::subtract, result, product());
    return result;
  }

  Formula product() {
    Formula result = signed_power();
    for (bool times = false; (times = take("*")) || take("/");)
      result = make(times ? Op::multiply : Op::divide, result, signed_power());
    return result;
  }

  Formula signed_power() {
    const bool negative = take("-");
    if (!negative)
      take("+");
    Formula result = atom();
    if (take("^"))
      result = make(Op::power, result, signed_power());
    return negative ? make(Op::negate, result) : result;
  }

  Formula atom() {
    if (take("(")) {
      const std::vector<Formula> inside = arguments();
      if (inside.size() > 1)
        fail("there is a comma, but one value is expected. A decimal number takes a point: 1.5.");
      return inside[0];
    }
    if (!rest_.empty() && (is_digit(rest_[0]) || rest_[0] == '.'))
      return literal();
    if (rest_.empty() || !is_letter(rest_[0]))
      unexpected();
    const std::string word(rest_.begin(),
                           std::find_if_not(rest_.begin(), rest_.end(), continues_name));
    take(word);
    return take("(") ? function(word, arguments()) : value_of(word);
  }

  /// What follows a '(', up to its ')'.
  std::vector<Formula> arguments() {
    if (++depth_ > limits::nesting)
      fail("parentheses nest deeper than the limit of " + std::to_string(limits::nesting) + ".");
    std::vector<Formula> list{choice()};
    while (take(","))
      list.push_back(choice());
    if (rest_.empty())
      fail("a parenthesis is not closed. Add the missing ')'.");
    if (!take(")"))
      unexpected();
    --depth_;
    return list;
  }

  Formula literal() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc())
      fail("a number is malformed or out of range. Write it like 1.5e-13.");
    rest_ = trim(rest_.substr(end - rest_.data()));
    if (!rest_.empty() && is_letter(rest_[0]))
      fail("a letter follows a number. Numbers have no units, and a product needs '*'.");
    return number(value);
  }

  Formula function(const std::string &name, const std::vector<Formula> &list) const {
    if (same_word(name, "if")) {
      if (list.size() != 3)
        fail("'if' needs three arguments: if(condition, then, else).");
      return make(Op::choose, list[0], list[1], list[2]);
    }
    if (const auto table = scope_.tables.find(fold(name)); table != scope_.tables.end()) {
      const int n = table->second->n_arguments();
      if (static_cast<int>(list.size()) != n)
        fail("the table " + quote(name) + " takes " +
             std::array{"one argument", "two arguments", "three arguments"}[n - 1] +
             ". A decimal number takes a point: 1.5.");
      Node node{Op::curve, list[0], n > 1 ? list[1] : nullptr, n > 2 ? list[2] : nullptr};
      node.curve = table->second;
      return make(std::move(node));
    }
    Formula result = call(fold(name), list);
    if (!result)
      invalid(name);
    if (result->size > limits::expression_operations)
      fail("calls of mod, int or sign nest too deeply. Use fewer.");
    return result;
  }

  /// A name means what is spelled exactly so, if there is such a thing, even if it is a variable
  /// that this key may not use.
  Formula value_of(const std::string &word) const {
    std::vector<std::string> variables{"x", "y", "z", "t"};
    variables.insert(variables.end(), scope_.arguments.begin(), scope_.arguments.end());
    const auto index = find_name(variables, word);
    if (const auto exact = scope_.constants.find(word); exact != scope_.constants.end()) {
      if (index >= std::size_t{first_argument})
        fail(quote(word) + " is both a constant and a variable. Rename the constant.");
      return number(exact->second);
    }
    if (index)
      return checked_variable(word, static_cast<int>(*index));
    for (const auto &[name, value] : scope_.constants)
      if (word != "pi" && same_word(name, word)) {
        if (scope_.warn)
          scope_.warn(scope_.origin + ": there is no constant " + quote(word) + ", so " +
                      quote(name) + " is taken. Spell it so, or define " + quote(word) + ".");
        return number(value);
      }
    if (scope_.tables.count(fold(word)) > 0)
      fail("the table " + quote(word) + " needs its argument, as in " + word + "(t).");
    if (same_word(word, "pi"))
      return number(M_PI);
    variables.erase(variables.begin() + scope_.dimension,
                    variables.begin() + (scope_.time ? time_variable : first_argument));
    for (const auto &constant : scope_.constants)
      variables.push_back(constant.first);
    variables.emplace_back("pi");
    fail(quote(word) + " has no value here. " + suggest(word, variables));
  }

  Formula checked_variable(const std::string &word, int index) const {
    if (index == time_variable && !scope_.time)
      fail(quote(word) + " has no value here, since this key may not depend on the time. " +
           "Remove it.");
    if (index < time_variable && index >= scope_.dimension)
      fail(quote(word) + " has no value here. " +
           (scope_.dimension == 0 ? "This key may not depend on the position."
                                  : "The mesh has no such axis.") +
           " Remove it.");
    return variable(index);
  }

  const std::string &text_;
  std::string_view rest_;
  const Scope &scope_;
  int depth_ = 0;
};

} // namespace

Formula parse_formula(const std::string &text, const Scope &scope) {
  if (text.size() > limits::expression_length)
    throw InputError(scope.origin, "the expression is longer than the limit of " +
                                       std::to_string(limits::expression_length) + " characters.");
  return Parser(text, scope).run();
}

bool is_identifier(const std::string &text) {
  return !text.empty() && is_letter(text[0]) &&
         std::all_of(text.begin(), text.end(), continues_name);
}

} // namespace multirate::internal
