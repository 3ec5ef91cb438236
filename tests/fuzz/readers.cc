// The target of scripts/fuzz. A reader may refuse its input, but must not fail in any other way.
#include "base/text.h"
#include "base/text_file.h"
#include "formula/enclosure.h"
#include "formula/separation.h"
#include "input/table.h"
#include "input/values.h"
#include "mesh/mesh_data.h"
#include "support/mesh_writer.h"

#include <multirate/base/error.h>
#include <multirate/time/temporal_element.h>

#include <fstream>

using namespace multirate;
using namespace multirate::internal;

namespace {

template <typename Work>
void attempt(const Work &work) {
  try {
    work();
  } catch (const InputError &) { // the one allowed failure
  }
}

void read_values(const Section &section, const Values &values) {
  for (const Entry &entry : section.entries) {
    attempt([&] {
      const Expression expression = values.expression(entry, {});
      enclose(*expression.formula(), {{{0, 1}, {-1, 2}, {3, 3}, {0, 4}}});
      separate(expression.formula());
      expression({1, 2, 3}, 4);
    });
    attempt([&] { values.counts(entry, 0, 100); });
    attempt([&] { TemporalElement::parse(entry.value); });
  }
  for (const Section &child : section.sections)
    read_values(child, values);
}

} // namespace

/// Seeds the corpus with meshes in every format, with grids, and with dates.
extern "C" int LLVMFuzzerInitialize(int * /*argc*/, char *** /*argv*/) {
  int count = 0;
  for (const char *table :
       {"x,y,k\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n", "0 0 0 1\n1 0 0 2\n0 0 1 3\n1 0 1 4\n",
        "day;hour;level\n31.12.2023;23:00;1,5\n1.1.24;0:30:15;-9999\n1.1.24;24:00;2\n",
        "1/13/2024 1:00:00 PM,1\n1/2/2024 12:00 AM,NaN\n12-Jan-24,2\n\"Jan 1, 2024\",3\n",
        "2024-01-01T00:00:00.5+01:00,0,1\n2024-01-02T00:00Z,0,2\n"})
    std::ofstream("corpus/table" + std::to_string(++count)) << table;
  for (int dimension = 1; dimension <= 3; ++dimension) {
    const auto mesh = support::unit_box(dimension, dimension == 3 ? 1 : 2, dimension == 2, 1);
    for (const std::string &bytes : {gmsh_2(mesh, false), gmsh_2(mesh, true), gmsh_4(mesh, false),
                                     gmsh_4(mesh, true), abaqus(mesh)})
      std::ofstream("corpus/mesh" + std::to_string(++count), std::ios::binary) << bytes;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size) {
  const std::string bytes(data, size);
  attempt([&] {
    const std::array<std::vector<std::string>, 3> columns{{{}, {"1", "2"}, {"t", "2"}}};
    const Table table = parse_table(decode(bytes), "table", columns[size % 3]);
    table.range({table.value(0.5), 1e9});
  });
  for (const int n_arguments : {1, 2, 3})
    for (const double time_unit : {0, 3600})
      attempt([&] {
        TableOptions options{{}, n_arguments, time_unit};
        if (size % 2 == 0)
          options.missing = {"-9999", "NaN", "empty"};
        if (size % 3 == 0 && time_unit > 0)
          options.time_origin = "01/02/2024 12:00";
        const auto curve = parse_curve(decode(bytes), "table", options);
        curve->value_at({0.5, -1, 1e9});
        curve->range_in({{{0, 1}, {-1e9, 1e9}, {2, 2}}});
      });
  attempt([&] { check_mesh(parse_gmsh(bytes, "mesh"), "mesh"); });
  attempt([&] {
    const auto second_half = [&](const std::filesystem::path &) { return bytes.substr(size / 2); };
    check_mesh(parse_abaqus(bytes, "mesh", second_half), "mesh", {size % 2 == 0});
  });
  if (const std::string text = decode(bytes);
      fold(text).find("include") == std::string::npos) // it would open other files
    attempt([&] {
      Section root = parse_parameters(text, "file");
      read_values(root, Values(root));
      apply_setting(root, text.substr(0, 40));
    });
  return 0;
}
