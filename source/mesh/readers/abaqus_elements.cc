#include "mesh/readers/abaqus_elements.h"

#include "base/text.h"

#include <multirate/base/error.h>

#include <map>

namespace multirate::internal::abaqus {

std::vector<std::string_view> ElementType::parts() const {
  static const std::map<std::pair<int, int>, std::vector<std::string_view>> all{
      {{2, 3}, {"01", "12", "20"}},
      {{2, 4}, {"01", "12", "23", "30", "0123"}},
      {{3, 4}, {"01", "12", "20", "03", "13", "23"}},
      {{3, 6}, {"01", "12", "20", "34", "45", "53", "03", "14", "25"}},
      {{3, 8},
       {"01", "12", "23", "30", "45", "56", "67", "74", "04", "15", "26", "37", "01234567", "0123",
        "4765", "0451", "1562", "2673", "3740"}}};
  const auto found = all.find({dimension, n_corners});
  if (found == all.end())
    return {};
  return {found->second.begin(), found->second.begin() + (n_nodes - n_corners)};
}

// A type's name is a family, then mostly the number of nodes, then variants: CPE8RP.
ElementType element_type(const std::string &name) {
  static const std::vector<std::pair<std::string, int>> families{
      {"spring", 0}, {"dashpot", 0}, {"mass", 0},  {"rotaryi", 0}, {"heatcap", 0}, {"conn", 0},
      {"joint", 0},  {"gap", 0},     {"dgap", 0},  {"dcoup", 0},   {"itt", 0},     {"coh", 0},
      {"gk", 0},     {"cin", 0},     {"acin", 0},  {"pipe", 0},    {"frame", 0},   {"elbow", 0},
      {"psi", 0},    {"sax", 0},     {"max", 0},   {"sfmax", 0},   {"rb", 0},      {"rax", 0},
      {"dsax", 0},   {"mgax", 0},    {"c3d", 3},   {"dc3d", 3},    {"ac3d", 3},    {"ec3d", 3},
      {"css", 3},    {"sc", 3},      {"cpeg", 2},  {"cpe", 2},     {"cps", 2},     {"cax", 2},
      {"cgax", 2},   {"dcax", 2},    {"acax", 2},  {"c2d", 2},     {"dc2d", 2},    {"ac2d", 2},
      {"m3d", 2},    {"sfm3d", 2},   {"r3d", 2},   {"stri", 2},    {"ds", 2},      {"s", 2},
      {"t2d", 1},    {"t3d", 1},     {"dc1d", 1},  {"r2d", 1},     {"b2", 1},      {"b3", 1},
      {"dcc3d", 3},  {"dcc2d", 2},   {"dccax", 2}, {"dccax", 1},   {"dcc1d", 1},   {"q3d", 3},
      {"fc3d", 3},   {"emc3d", 3},   {"emc2d", 2}};
  static const std::map<std::pair<int, int>, int> corners{
      {{1, 2}, 2},  {{1, 3}, 2},  {{2, 3}, 3}, {{2, 6}, 3},  {{2, 4}, 4},
      {{2, 8}, 4},  {{2, 9}, 4},  {{3, 4}, 4}, {{3, 10}, 4}, {{3, 8}, 8},
      {{3, 20}, 8}, {{3, 27}, 8}, {{3, 5}, 5}, {{3, 6}, 6},  {{3, 15}, 6}};
  const std::string word = fold(name);
  if (word == "d") // a pipe of a network in CalculiX
    return {};
  for (const auto &[family, dimension] : families)
    if (word.rfind(family, 0) == 0) {
      if (dimension == 0)
        return {};
      const std::string rest = word.substr(family.size(), family == "stri" ? 1 : 2);
      int n = static_cast<int>(
          to_number(rest.substr(0, rest.find_first_not_of("0123456789"))).value_or(0));
      if (family[0] == 'b') // a beam is named by its order
        n = n == 2 ? 3 : 2;
      if (const auto found = corners.find({dimension, n}); found != corners.end())
        return {dimension,
                found->second,
                n,
                family.find("ax") != std::string::npos,
                family == "cps",
                family[0] == 'b',
                family == "s" || family == "m3d",
                name};
    }
  throw InputError("the element type " + quote(name) + " is not supported. Use solid or plane " +
                   "elements such as C3D8, C3D4, CPE4, CAX4 or T2D2.");
}

} // namespace multirate::internal::abaqus
