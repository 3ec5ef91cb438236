#include "mesh/refinement/refinement_tree.h"

#include "base/text_file.h"

#include <multirate/base/error.h>

#include <algorithm>

namespace multirate::internal {
namespace {

constexpr std::string_view digits = "0123456789abcdef";
constexpr std::string_view present_version = "-2";

} // namespace

RefinementTree::RefinementTree(const std::string &text, long n_roots) : n_roots_(n_roots) {
  for (const char digit : text.substr(0, text.find('-')))
    for (int bit = 0; bit < 4; ++bit)
      append((digits.find(digit) >> bit & 1) != 0);
  if (this->text(is_of_release_1_1(text) ? "" : present_version) != text)
    throw InputError(
        "these local refinements are damaged, or belong to another mesh than this one of " +
        std::to_string(n_roots) +
        " cells. Restore the mesh and its 'Refinements', or remove this key.");
}

bool RefinementTree::is_of_release_1_1(const std::string &text) {
  return std::count(text.begin(), text.end(), '-') == 1;
}

std::string RefinementTree::text() const { return text(present_version); }

std::string RefinementTree::text(std::string_view version) const {
  std::string result;
  for (std::size_t first = 0; first < bits_.size(); first += 4) {
    int digit = 0;
    for (std::size_t bit = 0; bit < 4 && first + bit < bits_.size(); ++bit)
      digit += bits_[first + bit] ? 1 << bit : 0;
    result += digits[digit];
  }
  const std::uint32_t sum = checksum(version, checksum(result + " " + std::to_string(n_roots_)));
  return result + "-" + std::to_string(sum) + std::string(version);
}

} // namespace multirate::internal
