// Local refinements as a line of text.
#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace multirate::internal {

/// Names a cell, on any rank and for any number of ranks.
using CellKey = std::array<unsigned int, 4>;

/// For each cell of the unrefined mesh in turn, and depth first, one bit that says whether a cell
/// is split. The text has these in hexadecimal, then a checksum of them and the number of cells,
/// then the version. Release 1.1 wrote none, and on several ranks took the cells in p4est's order.
class RefinementTree {
public:
  explicit RefinementTree(long n_roots) : n_roots_(n_roots) {}
  /// Throws an InputError if the text is not for a mesh of so many cells.
  RefinementTree(const std::string &text, long n_roots);

  static bool is_of_release_1_1(const std::string &text);

  void append(bool is_split) { bits_.push_back(is_split); }
  bool next() { return read_ < bits_.size() && bits_[read_++]; }
  std::string text() const;

private:
  std::string text(std::string_view version) const;

  long n_roots_;
  std::vector<bool> bits_;
  std::size_t read_ = 0;
};

} // namespace multirate::internal
