// The slabs of a run, and the steps that each subproblem takes inside them.
#pragma once

#include <multirate/time/temporal_basis.h>

#include <map>
#include <string>
#include <vector>

namespace multirate {

/// How one subproblem steps through time.
struct Clock {
  TemporalElement element{};    ///< dG(r) or cG(r).
  int steps_per_slab = 1;       ///< Equal steps in each slab.
  std::vector<double> points{}; ///< Instead: the start and the ends of all its steps.
};

/// Slabs, with a Clock for each subproblem. Whatever is unusable throws an InputError.
class TemporalMesh {
public:
  /// Slabs from `start` to `end`, each `growth` times as long as the one before.
  TemporalMesh(double start, double end, int n_slabs, double growth = 1);
  /// Slabs between the given points.
  explicit TemporalMesh(std::vector<double> points);
  /// The same for a list in braces, which would be ambiguous for `TemporalMesh({0, 1, 3})`.
  template <std::size_t n>
  explicit TemporalMesh(const double (&points)[n])
      : TemporalMesh(std::vector<double>(points, points + n)) {}

  /// Gives a subproblem its clock. Clock::points must include the ends of the slabs.
  TemporalMesh &set_clock(const std::string &subproblem, Clock clock);

  /// The clocks that were set.
  const std::map<std::string, Clock> &clocks() const { return clocks_; }
  /// A subproblem's clock. Unless set, it takes one dG(0) step per slab.
  const Clock &clock(const std::string &subproblem) const;

  /// The number of slabs.
  int n_slabs() const { return n_slabs_; }
  /// Whether the slabs were given by their points.
  bool is_listed() const { return !points_.empty(); }
  /// The start of a slab, or for `n_slabs()` the end of the last.
  double point(int slab) const;
  /// A slab's length. Equal slabs give the very same number, which their points do not.
  double length(int slab) const;
  /// The number of steps that a subproblem takes in all.
  long n_steps(const std::string &subproblem) const;
  /// The start of a slab and the ends of a subproblem's steps in it.
  std::vector<double> steps(const std::string &subproblem, int slab) const;

private:
  double start_, end_;
  int n_slabs_;
  double growth_ = 1;
  std::vector<double> points_;
  std::map<std::string, Clock> clocks_;
};

} // namespace multirate
