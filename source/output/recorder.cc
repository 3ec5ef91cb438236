#include "output/recorder.h"

#include <cmath>

namespace multirate::internal {

namespace {

/// For each field and axis, the nodes' offsets from the first, with weights that follow no pattern,
/// and then the sum of their sizes. Versions of deal.II refine a tetrahedron in different ways,
/// with the same counts.
Vector sums_of_nodes(const SpatialSystem &system) {
  Vector sums;
  for (const SpatialSystem::Unknown &field : system.fields) {
    const std::vector<Coordinates> &nodes = field.layout->positions;
    std::array<double, 4> own{};
    for (int node = 0; node < field.size() / field.layout->n_components; ++node)
      for (int d = 0; d < 3; ++d) {
        own[d] += std::sin(1.0 * node * node) * (nodes[node][d] - nodes[0][d]);
        own[3] += std::abs(nodes[node][d]);
      }
    sums.insert(sums.end(), own.begin(), own.end());
  }
  return sums;
}

bool same_nodes(const Vector &a, const Vector &b) {
  constexpr double round_off = 1e-13;
  bool same = a.size() == b.size();
  for (std::size_t i = 0; same && i < a.size(); ++i)
    same = i % 4 == 3 || std::abs(a[i] - b[i]) <= round_off * a[i - i % 4 + 3];
  return same;
}

} // namespace

Recorder::Recorder(const SpatialSystem &system, ProbeTable probes, const OutputOptions &options,
                   const fs::path &folder, std::string fingerprint, Console &console)
    : system_(&system), folder_(folder), console_(console), probes_(std::move(probes)),
      lines_(system, options.lines), misfit_(options.readings),
      snapshots_(system, folder, options.snapshots, options.times),
      checkpoint_(folder, std::move(fingerprint), system.ranks),
      interval_(options.checkpoint_interval) {
  snapshots_.also = [this](const SlabValues &values, double t) { lines_.add(values, t); };
}

std::optional<double> Recorder::finish_misfit() const {
  if (misfit_.is_empty())
    return std::nullopt;
  system_->ranks.on_root([&] { write_atomically(folder_ / "misfit.csv", misfit_.table(probes_)); });
  return misfit_.value();
}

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
  if (progress_.position.is_fresh()) {
    progress_.run->rest.clear(); // nothing tells whether it fits these ranks
    return true;
  }
  if (system_->ranks.any(progress_.position.state.size() != Layout(*system_).size()))
    checkpoint_.refuse(
        "this checkpoint spreads the mesh over the ranks in another way. Use the same build");
  if (system_->ranks.any(!written.nodes.empty() &&
                         !same_nodes(written.nodes, sums_of_nodes(*system_))))
    checkpoint_.refuse("this checkpoint has other nodes, since another version of deal.II refined "
                       "or numbered its mesh. Use the same build");
  probes_.resume(folder_, written.probes);
  lines_.resume(folder_, written.lines);
  std::copy_n(written.computed.begin(), std::min(written.computed.size(), misfit_.computed.size()),
              misfit_.computed.begin());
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
  lines_.use(system);
}

void Recorder::changed(int /*phase*/, const SpatialSystem &system) {
  system_ = &system;
  probes_.change_to(probes_of(system));
  snapshots_.use(system);
  lines_.use(system);
}

void Recorder::save() {
  const Stopwatch watch;
  const std::vector<std::string> &warnings = console_.warnings();
  checkpoint_.save(progress_,
                   {probes_.flush(),
                    snapshots_.flush(),
                    {warnings.begin() + static_cast<long>(n_early_warnings_), warnings.end()},
                    sums_of_nodes(*system_),
                    lines_.flush(),
                    misfit_.computed});
  since_checkpoint_ = {};
  seconds_ += watch.seconds();
}

void Recorder::started(const SlabSequence &slabs, const Vector &state) {
  const Stopwatch watch;
  const Slab instant = slabs.equilibrium();
  const Vector fields(state.begin(), state.begin() + static_cast<long>(instant.layout().size()));
  probes_.start(folder_, {instant, state, fields});
  lines_.start(folder_);
  misfit_.see(probes_, {instant, state, fields});
  snapshots_.start(slabs.size(), {instant, state, fields});
  seconds_ += watch.seconds();
}

void Recorder::solved(const SlabValues &values) {
  const Stopwatch watch;
  probes_.add(values);
  misfit_.see(probes_, values);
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
