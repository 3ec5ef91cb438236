// From a parameter file to all that a command needs.
#pragma once

#include "app/driver.h"
#include "discrete/variations.h"
#include "input/parameter_file.h"
#include "march/phases.h"
#include "output/recorder.h"
#include "output/summary.h"

namespace multirate::internal {

struct Registered;
using Registry = std::vector<Registered>;

/// The file with the settings of the command line applied.
Section read_input(const fs::path &file, const std::vector<std::string> &settings);

/// A problem that is read, checked and discretised in space.
struct Setup {
  Section parameters;                            ///< With all defaults.
  std::shared_ptr<const SpatialSystem> system{}; ///< Keeps the mesh and the spaces alive.
  std::optional<TemporalMesh> time{};
  Settings settings{};
  std::optional<ProbeTable> probes{};
  OutputOptions output{};
  std::map<std::string, double> references{}; ///< Of the goals that have one.
  std::vector<RegionSize> regions{};
  std::vector<fs::path> data_files{}; ///< Those that it reads besides the mesh file.
  long n_cells = 0;
  bool axisymmetric = false;
  bool covers_space = false; ///< Whether the estimate does.
  long most_cells = 0;
  int n_children = 0; ///< Of a cell that is split. See MeshFamily for this and the next two.
  std::function<Enrichment()> enrich{};
  std::function<std::string(const std::map<CellKey, int> &)> split{};
  std::map<std::string, double> seconds{};
  std::optional<Phases> phases{}; ///< If the problem changes. Then `system` is that of phase 0.
  std::function<ProbeTable(const SpatialSystem &)> probes_of{}; ///< For any phase.

  /// The problem on the same mesh, from parameters with other constants. It is not checked again,
  /// and has no stages.
  std::function<Variant(const Section &)> describe{};

  std::vector<std::string> subproblems() const;
};

/// Tries the data on `n_slabs` slabs. Notes and warnings go to the console, which must outlive it.
Setup set_up(Section parameters, const Registry &registry, int n_slabs, Console &console);

/// The physics that an entry names.
const Registered &find_physics(const Entry &entry, const Registry &registry);

} // namespace multirate::internal
