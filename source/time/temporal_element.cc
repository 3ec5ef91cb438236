#include <multirate/time/temporal_element.h>

#include "base/limits.h"
#include "base/text.h"

#include <multirate/base/error.h>

#include <algorithm>

namespace multirate {

using namespace internal;

namespace {

[[noreturn]] void refuse(const std::string &text) {
  throw InputError(quote(text) + " is no element in time. Use dG(r) with r >= 0 or cG(r) with " +
                   "r >= 1, up to r = " + std::to_string(limits::temporal_degree) + ".");
}

TemporalElement checked(TemporalElement element) {
  if (element.unknowns_per_step() < 1 || element.degree > limits::temporal_degree)
    refuse(element.name());
  return element;
}

} // namespace

TemporalElement dG(int r) { return checked({false, r}); }
TemporalElement cG(int r) { return checked({true, r}); }

TemporalElement TemporalElement::parse(const std::string &text) {
  std::string word = fold(text);
  word.erase(std::remove(word.begin(), word.end(), ' '), word.end());
  const std::string family = word.substr(0, 2);
  std::string digits = word.substr(family.size());
  if (digits.size() > 2 && digits.front() == '(' && digits.back() == ')')
    digits = digits.substr(1, digits.size() - 2);
  if ((family != "dg" && family != "cg") || digits.empty() || digits.size() > 4 ||
      digits.find_first_not_of("0123456789") != std::string::npos)
    refuse(text);
  return checked({family == "cg", std::stoi(digits)});
}

std::string TemporalElement::name() const {
  return (continuous ? "cG(" : "dG(") + std::to_string(degree) + ")";
}

} // namespace multirate
