// The observer of `multirate run`: it feeds the files, shows progress and takes checkpoints.
#pragma once

#include "base/stop_signals.h"
#include "march/run.h"
#include "output/checkpoint.h"
#include "output/console.h"
#include "output/line_table.h"
#include "output/misfit.h"
#include "output/snapshot_series.h"

namespace multirate::internal {

struct OutputOptions {
  int snapshots = 0;
  double checkpoint_interval = 0;
  std::vector<double> times{}; ///< Of the snapshots, rising, in place of their number.
  std::vector<Line> lines{};
  std::vector<Reading> readings{};
};

/// While one exists, Ctrl-C or SIGTERM ends the run after the present slab, with a checkpoint.
class Recorder : public Observer {
public:
  Recorder(const SpatialSystem &system, ProbeTable probes, const OutputOptions &options,
           const fs::path &folder, std::string fingerprint, Console &console);

  /// For the run to keep up to date.
  Progress &progress() { return progress_; }
  /// Writes misfit.csv, and returns the misfit. Nothing without readings.
  std::optional<double> finish_misfit() const;
  /// The time spent on writing.
  double seconds() const { return seconds_; }

  /// Takes up the folder's checkpoint. False if there is none. `fit` gets its fingerprint, and
  /// adjusts the progress to this run or refuses it.
  bool resume(const TemporalMesh &mesh,
              const std::function<void(const std::string &, Progress &)> &fit);
  /// From here on, warnings go into checkpoints. Repeats those of a checkpoint that was taken up.
  void keep_warnings();
  /// Changes to another mesh, before anything is written.
  void use(const SpatialSystem &system, ProbeTable probes);

  /// Gives the probes of a phase.
  std::function<ProbeTable(const SpatialSystem &)> probes_of;
  /// Completes the files so far, and writes a checkpoint.
  void save();
  /// Ends all writing, so that the files can be removed.
  void abandon() { snapshots_.abandon(); }

  void started(const SlabSequence &slabs, const Vector &state) override;
  void solved(const SlabValues &values) override;
  void progressed(const std::string &task, int done, int total) override;
  void changed(int phase, const SpatialSystem &system) override;
  void collapsed(const SlabValues &values) override { snapshots_.add_last(values); }
  void found_limit(const SlabValues &end, const Vector &motion) override {
    snapshots_.add_mechanism(end, system_->description.limit->field, motion);
  }
  void reported(const std::string &line) override { console_.say(line); }

private:
  const SpatialSystem *system_;
  fs::path folder_;
  Console &console_;
  ProbeTable probes_;
  LineTable lines_;
  Misfit misfit_;
  SnapshotSeries snapshots_;
  Checkpoint checkpoint_;
  double interval_, seconds_ = 0;
  Progress progress_;
  std::size_t n_early_warnings_ = 0; ///< Those that a resumed run gives again by itself.
  std::vector<std::string> stored_warnings_;
  Stopwatch since_checkpoint_;
  DeferredStop stop_;
};

} // namespace multirate::internal
