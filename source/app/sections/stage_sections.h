// Reads the subsections Stage, and the times from which a Material or a Boundary holds.
#pragma once

#include "input/parameter_file.h"
#include "march/phases.h"

namespace multirate::internal {

/// The times of a file's changes. They are known before the mesh is.
class Schedule {
public:
  /// Makes them ends of slabs, in `time` and in the root's subsection Time.
  Schedule(Section &root, TemporalMesh &time);
  /// The same for the stages of a program.
  Schedule(std::vector<BuildStage> stages, TemporalMesh &time);

  /// Whether the file has anything that starts or ends.
  bool is_empty() const { return stages_.empty() && windows_.empty(); }
  /// Without Phases::build.
  Phases phases() const { return {stages_, changes_, {}}; }
  /// The same with the regions that a file names.
  Phases phases(const Section &root, const Regions &regions) const;
  /// The file as it is from a time on: with only the subsections that hold, and each `From` a
  /// number.
  Section during(const Section &root, double t) const;
  /// The subsection of the first Material that starts later, or nothing.
  std::string later_material() const { return later_material_; }

private:
  struct Window {
    double from = -HUGE_VAL, until = HUGE_VAL;
  };

  /// Each with its origin.
  using Times = std::vector<std::pair<double *, std::string>>;

  Times times_of_stages();
  /// Makes the times ends of slabs, and lists the changes. Returns whether the mesh has changed.
  bool meet(const Times &times, TemporalMesh &time);

  std::vector<BuildStage> stages_;        ///< Those of a file lack their regions.
  std::map<std::string, Window> windows_; ///< By the subsection's title.
  std::vector<double> changes_;
  std::string later_material_;
};

/// The time that a `From` or an `Until` names: that of a stage's start, or a number.
double read_moment(const Entry &entry, const Section &root);

} // namespace multirate::internal
