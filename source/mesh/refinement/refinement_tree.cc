#include "mesh/refinement/refinement_tree.h"

#include "base/text_file.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

constexpr std::string_view digits = "0123456789abcdef";

} // namespace

RefinementTree::RefinementTree(const std::string &text, long n_roots) : n_roots_(n_roots) {
  for (const char digit : text.substr(0, text.find('-')))
    for (int bit = 0; bit < 4; ++bit)
      append((digits.find(digit) >> bit & 1) != 0);
  if (this->text() != text)
    throw InputError(
        "these local refinements are damaged, or belong to another mesh than this one of " +
        std::to_string(n_roots) +
        " cells. Restore the mesh and its 'Refinements', or remove this key.");
}

std::string RefinementTree::text() const {
  std::string result;
  for (std::size_t first = 0; first < bits_.size(); first += 4) {
    int digit = 0;
    for (std::size_t bit = 0; bit < 4 && first + bit < bits_.size(); ++bit)
      digit += bits_[first + bit] ? 1 << bit : 0;
    result += digits[digit];
  }
  return result + "-" + std::to_string(checksum(result + " " + std::to_string(n_roots_)));
}

} // namespace multirate::internal
