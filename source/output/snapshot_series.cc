#include "output/snapshot_series.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "output/vtu.h"

#include <list>

namespace multirate::internal {

void SnapshotSeries::start(int n_slabs, const SlabValues &initial) {
  resume(n_slabs, {});
  if (wanted_.empty() ? count_ == every_step || count_ > n_slabs : wanted_[0] <= initial.slab.start)
    write(initial.slab.start, initial);
}

void SnapshotSeries::resume(int n_slabs, std::vector<double> times) {
  n_slabs_ = n_slabs;
  times_ = std::move(times);
}

void SnapshotSeries::add(const SlabValues &values) {
  const Slab &slab = values.slab;
  if (!wanted_.empty()) {
    for (const double t : wanted_)
      if (t > slab.start && t <= slab.end)
        write(t, values);
  } else if (count_ == every_step) {
    const std::vector<double> ends = slab.all_steps();
    for (auto t = ends.begin() + 1; t != ends.end(); ++t)
      write(*t, values);
  } else if (slab.closes && (slab.index + 1) * count_ / n_slabs_ > slab.index * count_ / n_slabs_) {
    write(slab.end, values);
  }
}

std::string SnapshotSeries::file_name(std::size_t index, int rank) const {
  std::string number = std::to_string(index);
  number.insert(0, 5 - std::min<std::size_t>(number.size(), 5), '0');
  if (system_->ranks.size() == 1)
    return "solution-" + number + ".vtu";
  return "solution-" + number + (rank < 0 ? ".pvtu" : "-" + std::to_string(rank) + ".vtu");
}

Snapshot SnapshotSeries::take(double t, const SlabValues &values) const {
  std::vector<Vector> storage;
  const auto columns = [&](const std::vector<Operand> &operands) {
    return values.operands_before(operands, t, storage);
  };
  return system_->snapshot(t, columns, values.slab.run->cell_errors, {});
}

void SnapshotSeries::add_mechanism(const SlabValues &end, int field, const Vector &motion) {
  const double t = end.slab.end;
  const Layout &layout = end.slab.layout();
  Vector own(motion.data() + layout.start(field), motion.data() + layout.start(field + 1));
  const double size = system_->ranks.max(largest(own));
  rescale(own, size > 0 ? 1 / size : 0);
  std::vector<Vector> storage;
  const auto columns = [&](const std::vector<Operand> &operands) {
    return end.operands_before(operands, t, storage);
  };
  Snapshot snapshot = system_->snapshot(t, columns, {}, {{"mechanism", field, own.data()}});
  wait();
  if (!times_.empty() && times_.back() == t)
    times_.pop_back();
  write(t, std::move(snapshot));
}

void SnapshotSeries::write(double t, Snapshot snapshot) {
  const Communicator &ranks = system_->ranks;
  std::vector<double> has_cells(ranks.size());
  has_cells[ranks.rank()] = snapshot.cells.empty() ? 0 : 1;
  ranks.sum(has_cells);
  wait();
  if (times_.size() <= 100) // past that, rewriting the list each time would cost too much
    list();
  ranks.together([&] {
    if (ranks.size() == 1 || !ranks.is_root())
      return;
    std::vector<std::string> pieces;
    for (int rank = 0; rank < ranks.size(); ++rank)
      if (has_cells[rank] > 0)
        pieces.push_back(file_name(times_.size(), rank));
    write_atomically(folder_ / file_name(times_.size()), pvtu_text(snapshot, pieces));
  });
  if (!snapshot.cells.empty()) {
    const bool aside = n_parallel_threads() > 1 && !has_process_limit();
    writing_ = std::async(aside ? std::launch::async : std::launch::deferred,
                          [file = folder_ / file_name(times_.size(), ranks.rank()),
                           snapshot = std::move(snapshot), t] { write_vtu(file, snapshot, t); });
  }
  times_.push_back(t);
}

void SnapshotSeries::abandon() {
  system_->ranks.together([&] { writing_ = {}; });
}

void SnapshotSeries::wait() const {
  system_->ranks.together([&] {
    if (writing_.valid())
      writing_.get();
  });
}

const std::vector<double> &SnapshotSeries::flush() const {
  wait();
  list();
  return times_;
}

void SnapshotSeries::list() const {
  system_->ranks.on_root([&] {
    std::vector<std::pair<double, std::string>> files;
    for (const double t : times_)
      files.emplace_back(t, file_name(files.size()));
    write_atomically(folder_ / "solution.pvd", pvd_text(files));
  });
}

} // namespace multirate::internal
