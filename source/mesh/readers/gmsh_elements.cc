#include "mesh/readers/gmsh_elements.h"

#include <multirate/base/error.h>

#include <map>

namespace multirate::internal::gmsh {
namespace {

struct Shape {
  int dimension, n_corners, n_edges;
  /// Of a complete element with m nodes along an edge.
  int (*n_nodes)(int m);
  /// The numbers of the types, from order 1 on. An incomplete one has nodes only on its edges.
  std::vector<long> complete, incomplete;
};

std::map<long, ElementType> all_types() {
  // clang-format off
  const std::vector<Shape> shapes{
      {0, 1, 0, [](int) { return 1; }, {15}, {}},
      {1, 2, 1, [](int m) { return m; }, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {}},
      {2, 3, 3, [](int m) { return m * (m + 1) / 2; },
       {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}, {2, 9, 20, 22, 24, 52, 53, 54, 55, 56}},
      {2, 4, 4, [](int m) { return m * m; },
       {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}, {3, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
      {3, 4, 6, [](int m) { return m * (m + 1) * (m + 2) / 6; },
       {4, 11, 29, 30, 31, 71, 72, 73, 74, 75}, {4, 11, 137, 32, 33, 79, 80, 81, 82, 83}},
      {3, 5, 8, [](int m) { return m * (m + 1) * (2 * m + 1) / 6; },
       {7, 14, 118, 119, 120, 121, 122, 123, 124}, {7, 19, 125, 126, 127, 128, 129, 130, 131}},
      {3, 6, 9, [](int m) { return m * m * (m + 1) / 2; },
       {6, 13, 90, 91, 106, 107, 108, 109, 110}, {6, 18, 111, 112, 113, 114, 115, 116, 117}},
      {3, 8, 12, [](int m) { return m * m * m; },
       {5, 12, 92, 93, 94, 95, 96, 97, 98}, {5, 17, 99, 100, 101, 102, 103, 104, 105}}};
  // clang-format on
  std::map<long, ElementType> types;
  for (const Shape &shape : shapes) {
    for (int order = 1; order <= static_cast<int>(shape.complete.size()); ++order)
      types[shape.complete[order - 1]] = {shape.dimension, shape.n_corners,
                                          shape.n_nodes(order + 1), order};
    for (int order = 1; order <= static_cast<int>(shape.incomplete.size()); ++order)
      types[shape.incomplete[order - 1]] = {shape.dimension, shape.n_corners,
                                            shape.n_corners + shape.n_edges * (order - 1), order};
  }
  return types;
}

} // namespace

const ElementType &element_type(long number) {
  static const std::map<long, ElementType> types = all_types();
  const auto type = types.find(number);
  if (type == types.end())
    throw InputError("the element type " + std::to_string(number) + " is not supported. Use " +
                     "elements of first or second order.");
  return type->second;
}

const std::vector<std::string_view> &ElementType::parts() const {
  static const std::map<std::pair<int, int>, std::vector<std::string_view>> all{
      {{2, 3}, {"01", "12", "20"}},
      {{2, 4}, {"01", "12", "23", "30", "0123"}},
      {{3, 4}, {"01", "12", "20", "30", "32", "31"}},
      {{3, 5}, {"01", "03", "04", "12", "14", "23", "24", "34", "0123"}},
      {{3, 6}, {"01", "02", "03", "12", "14", "25", "34", "35", "45", "0143", "0352", "1254"}},
      {{3, 8},
       {"01", "03", "04", "12", "15", "23", "26", "37", "45", "47", "56", "67", "0321", "0154",
        "0473", "1265", "2376", "4567", "01234567"}}};
  return all.at({dimension, n_corners});
}

} // namespace multirate::internal::gmsh
