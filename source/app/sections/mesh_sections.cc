// Reads the subsections Mesh and Table.
#include "app/sections/sections.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/csv_lines.h"
#include "mesh/refinement/refinement_tree.h"
#include "output/result_folder.h"

#include <cmath>
#include <numeric>

namespace multirate::internal {
namespace {

using Foresee = std::function<void(const MeshSize &)>;

void foresee_refined(const Section &root, MeshSize size, const Foresee &foresee) {
  const int n = read_refinements(root);
  const Section mesh = root.subsection("Mesh");
  if (n > 0)
    blaming(mesh.find("Refinements") != nullptr ? mesh.require("Refinements").origin : mesh.origin,
            [&] { check_size(size.n_cells, size.dimension, n, Communicator::world().size()); });
  size.n_cells = std::ldexp(size.n_cells, n * size.dimension);
  foresee(size);
}

MeshData read_box(const Section &root, const Foresee &foresee) {
  const Section section = root.subsection("Mesh");
  const Values values(root);
  if (section.find("Lower corner") == nullptr)
    throw InputError(section.origin,
                     "there is no mesh. In the subsection 'Mesh', set a 'File', or the "
                     "'Lower corner', 'Upper corner' and 'Cells' of a box.");
  const Entry &lower = section.require("Lower corner");
  const Entry &upper = section.require("Upper corner");
  const Entry &cells = section.require("Cells");
  const int dimension = static_cast<int>(values.numbers(lower).size());
  if (dimension > 3)
    throw InputError(lower.origin, "give 1, 2 or 3 numbers, with a point in a decimal number.");
  const Coordinates from = values.point(lower, dimension);
  const Coordinates to = values.point(upper, dimension);
  values.point(cells, dimension);
  const std::vector<int> counts = values.counts(cells, 1, limits::cells);
  blaming(upper.origin, [&] { return make_box(from, to, std::vector<int>(dimension, 1)); });
  const double n_cells = std::accumulate(counts.begin(), counts.end(), 1.0, std::multiplies<>());
  blaming(cells.origin, [&] { check_size(n_cells, dimension, 0, Communicator::world().size()); });
  foresee_refined(root, {dimension, n_cells, false}, foresee);
  const bool is_graded =
      std::any_of(section.entries.begin(), section.entries.end(), [](const Entry &entry) {
        return !entry.value.empty() &&
               (same_word(entry.key, "Grading") || fold(entry.key).rfind("planes", 0) == 0);
      });
  if (section.find("Focus") != nullptr)
    section.require("Grading");
  if (!is_graded)
    return blaming(cells.origin, [&] { return make_box(from, to, counts); });
  const Coordinates focus =
      section.find("Focus") != nullptr ? values.point(section.require("Focus"), dimension) : from;
  const Entry *grading = section.find("Grading");
  const Coordinates ratios =
      grading != nullptr ? values.point(*grading, dimension) : Coordinates{1, 1, 1};
  std::vector<std::vector<double>> axes;
  for (int d = 0; d < dimension; ++d) {
    const Entry *planes = section.find(std::string("Planes ") + "xyz"[d]);
    const std::vector<double> wanted =
        planes != nullptr ? values.numbers(*planes) : std::vector<double>();
    const std::vector<double> graded =
        blaming(grading != nullptr ? grading->origin : cells.origin,
                [&] { return graded_axis(from[d], to[d], counts[d], ratios[d], focus[d]); });
    axes.push_back(blaming(planes != nullptr ? planes->origin : cells.origin,
                           [&] { return through_planes(graded, wanted); }));
  }
  return make_box(axes);
}

/// Calls `read` with the path in a section's `File`, which then becomes absolute.
void read_file_of(Section &section, const std::function<void(const fs::path &)> &read) {
  Entry &file = section.entries[&section.require("File") - section.entries.data()];
  std::string name = file.value;
  if (name.size() > 2 && name.front() == '"' && name.back() == '"')
    name = name.substr(1, name.size() - 2);
  if (std::error_code ignored; !fs::exists(file.directory / name, ignored)) // as typed on Windows
    std::replace(name.begin(), name.end(), '\\', '/');
  Communicator::world().together(
      [&] { blaming(file.origin, [&] { read(file.directory / name); }); });
  file.value = fs::canonical(file.directory / name);
}

const std::vector<std::string> diagonal_names{"by number", "by round-off"};

/// A parameters.prm or local refinements that lack the key are from release 1.1.
Diagonals read_diagonals(const Section &root) {
  const Section mesh = root.subsection("Mesh");
  if (const Entry *entry = mesh.find("Diagonals"))
    return static_cast<Diagonals>(Values::choice(*entry, diagonal_names));
  const Entry *tree = mesh.find("Local refinements");
  return root.first_line == repeat_heading ||
                 (tree != nullptr && RefinementTree::is_of_release_1_1(tree->value))
             ? Diagonals::by_round_off
             : Diagonals::by_number;
}

/// Constants may use tables, so these keys take plain numbers.
TableOptions read_table_options(const Section &section) {
  TableOptions options;
  if (const Entry *columns = section.find("Columns"))
    options.columns = split_headers(columns->value);
  if (const Entry *arguments = section.find("Arguments"))
    options.n_arguments = Values(Section()).count(*arguments, 1, 3);
  if (const Entry *unit = section.find("Time unit"))
    options.time_unit =
        std::array{1.0, 60.0, 3600.0, 86400.0,
                   365.25 * 86400}[Values::choice(*unit, {"s", "min", "h", "d", "a"})];
  if (const Entry *origin = section.find("Time origin")) {
    section.require("Time unit");
    options.time_origin = squeeze(origin->value);
  }
  if (const Entry *missing = section.find("Missing"))
    options.missing = split(missing->value);
  // A parameters.prm holds this default for every table.
  if (options.columns == std::vector<std::string>{"1", "2"} &&
      (options.n_arguments > 1 || options.time_unit > 0))
    options.columns.clear();
  return options;
}

} // namespace

int read_refinements(const Section &root) {
  const Section mesh = root.subsection("Mesh");
  const Entry *entry = mesh.find("Refinements");
  int most = 0;
  for (const auto &own : read_own_refinements(root))
    most = std::max(most, own.second);
  return most + (entry == nullptr ? 0 : Values(root).count(*entry, 0, 100));
}

std::map<std::string, int> read_own_refinements(const Section &root) {
  std::map<std::string, int> result;
  for (const Section &section : root.subsection("Mesh").sections)
    if (const Entry *entry = section.find("Refinements"))
      if (const int times = Values(root).count(*entry, 0, 100); times > 0)
        result[section.title] = times;
  return result;
}

MeshData read_mesh_section(Section &root, const Foresee &foresee) {
  Section &section = root.open("Mesh");
  const Diagonals diagonals = read_diagonals(root);
  section.set("Diagonals", ""); // it stays in force only where it matters
  if (section.find("File") == nullptr)
    return read_box(root, foresee);
  const Values values(root);
  const auto flag = [&](const char *key) {
    return section.find(key) != nullptr && values.flag(*section.find(key));
  };
  const MeshOptions options{flag("Merge nodes"), flag("Cracks"), flag("Glue")};
  MeshData mesh;
  read_file_of(section, [&](const fs::path &file) { mesh = read_mesh(file, options, diagonals); });
  if (mesh.is_cut && mesh.dimension == 2)
    section.set("Diagonals", diagonal_names[static_cast<int>(diagonals)], section.origin);
  if (section.find("Axisymmetric") == nullptr && !mesh.axisymmetry.empty())
    mesh.notes.push_back(mesh.axisymmetry + ". So it is revolved about the y axis. Set " +
                         "Mesh/Axisymmetric = false for a plane mesh, or true to confirm.");
  foresee_refined(root,
                  {mesh.dimension, static_cast<double>(mesh.cells.size()), mesh.has_simplices()},
                  foresee);
  return mesh;
}

bool read_axisymmetric(Section &root, const MeshData &mesh) {
  Section &section = root.open("Mesh");
  if (section.find("Axisymmetric") == nullptr && !mesh.axisymmetry.empty())
    section.set("Axisymmetric", "true", section.origin);
  const Entry *entry = section.find("Axisymmetric");
  const bool axisymmetric = entry != nullptr && Values(root).flag(*entry);
  if (axisymmetric && mesh.dimension != 2)
    throw InputError(entry->origin,
                     "the mesh is " + std::to_string(mesh.dimension) +
                         "D, but a half section is 2D. Remove this key, or mesh the section.");
  return axisymmetric;
}

void read_tables(Section &root) {
  Scope scope;
  if (root.tables.empty()) // or else an earlier set-up has warned of them
    scope.warn = root.warn;
  for (Section &section : root.sections)
    if (same_word(section.word(), "Table")) {
      const TableOptions options = read_table_options(section);
      read_file_of(section, [&](const fs::path &file) {
        add_table_with(scope, section.name(), file, options);
      });
    }
  root.tables = scope.tables;
}

} // namespace multirate::internal
