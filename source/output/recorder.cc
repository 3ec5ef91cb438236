#include "output/recorder.h"

namespace multirate::internal {

Recorder::Recorder(const SpatialSystem &system, ProbeTable probes, const OutputOptions &options,
                   const fs::path &folder, std::string fingerprint, Console &console)
    : system_(&system), folder_(folder), console_(console), probes_(std::move(probes)),
      snapshots_(system, folder, options.snapshots),
      checkpoint_(folder, std::move(fingerprint), system.ranks),
      interval_(options.checkpoint_interval) {}

bool Recorder::resume(const TemporalMesh &mesh,
                      const std::function<void(const std::string &, Progress &)> &fit) {
  Written written;
  if (!checkpoint_.load(progress_, written))
    return false;
  const std::string stored = checkpoint_.stored_fingerprint();
  try {
    fit(stored, progress_);
  } catch (const InputError &error) {
    checkpoint_.refuse(error.what());
  }
  stored_warnings_ = written.warnings;
  if (progress_.position.next_slab == 0) {
    progress_.run->rest.clear(); // nothing tells whether it fits these ranks
    return true;
  }
  if (system_->ranks.any(progress_.position.state.size() != Layout(*system_).size()))
    checkpoint_.refuse(
        "this checkpoint spreads the mesh over the ranks in another way. Use the same build");
  probes_.resume(folder_, written.probes);
  snapshots_.resume(mesh.n_slabs(), written.snapshot_times);
  return true;
}

void Recorder::keep_warnings() {
  n_early_warnings_ = console_.warnings().size();
  for (const std::string &warning : stored_warnings_)
    console_.warn(warning);
}

void Recorder::use(const SpatialSystem &system, ProbeTable probes) {
  system_ = &system;
  probes_ = std::move(probes);
  snapshots_.use(system);
}

void Recorder::save() {
  const Stopwatch watch;
  const std::vector<std::string> &warnings = console_.warnings();
  checkpoint_.save(progress_,
                   {probes_.flush(),
                    snapshots_.flush(),
                    {warnings.begin() + static_cast<long>(n_early_warnings_), warnings.end()}});
  since_checkpoint_ = {};
  seconds_ += watch.seconds();
}

void Recorder::started(const SlabSequence &slabs, const Vector &state) {
  const Stopwatch watch;
  const Slab instant = slabs.equilibrium();
  probes_.start(folder_, {instant, state, state});
  snapshots_.start(slabs.size(), {instant, state, state});
  seconds_ += watch.seconds();
}

void Recorder::solved(const SlabValues &values) {
  const Stopwatch watch;
  probes_.add(values);
  snapshots_.add(values);
  seconds_ += watch.seconds();
}

void Recorder::progressed(const std::string &task, int done, int total) {
  console_.progress(task, done, total);
  Vector wishes{stop_.requested() ? 1.0 : 0.0,
                since_checkpoint_.seconds() >= interval_ ? 1.0 : 0.0};
  system_->ranks.max(wishes);
  if (wishes[0] + wishes[1] > 0)
    save();
  if (wishes[0] > 0)
    throw std::runtime_error("The run was interrupted after slab " + std::to_string(done) + " of " +
                             std::to_string(total) +
                             ". A checkpoint is written: add --resume to go on.");
}

} // namespace multirate::internal
