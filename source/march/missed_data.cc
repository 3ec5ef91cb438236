// A prescribed value, and a load in an equation without a rate, count only at the nodes of a clock.
#include "march/clock_checks.h"

#include "base/text.h"
#include "time/round_off.h"

#include <multirate/base/error.h>

#include <cmath>

namespace multirate::internal {
namespace {

/// The shares of a signal's whole range that may be missed, and that a remedy should leave.
constexpr double tolerated = 0.25, aimed_at = 0.05;

class SignalCheck {
public:
  SignalCheck(const SlabSequence &slabs, int field, const SpatialSystem::Signal &signal)
      : mesh_(slabs.mesh()), system_(slabs.system()), signal_(signal),
        owner_(system_.description.subproblems[system_.subproblem_of(field)].name),
        element_(mesh_.clock(owner_).element) {}

  /// The warning, or nothing.
  std::string run() {
    search(0, mesh_.n_slabs());
    constexpr double flat = 1e-9; // of the signal's size
    if (!(worst_ > tolerated * range_.width() + flat * std::abs(range_.upper)) || worst_ == 0)
      return "";
    const double start = mesh_.point(worst_slab_);
    const double end = mesh_.point(worst_slab_ + 1);
    int n = static_cast<int>(mesh_.steps(owner_, worst_slab_).size());
    const auto equal_steps = [&] {
      return TemporalMesh(start, end, 1).set_clock("", {element_, n}).steps("", 0);
    };
    constexpr int most_steps = 5000;
    while (n < most_steps && missed(worst_slab_, equal_steps()) > aimed_at * range_.width())
      n += n < 64 ? 1 : n / 4;
    return std::string("this ") + (signal_.is_load ? "load" : "value") +
           " comes and goes inside the steps of " + quote(owner_) + ", which miss much of it " +
           "between t = " + to_text(start, 6) + " and " + to_text(end, 6) + ". " +
           (n < most_steps ? "Set Time/" + owner_ + "/Steps per slab to " + std::to_string(n) +
                                 " or more, or end"
                           : "In Time/" + owner_ + "/Points or Time/Points, end") +
           " steps where it turns.";
  }

private:
  double at(double t, double margin = 0) {
    const double value = signal_.value.limit(signal_.x, t, margin);
    range_ = {std::min(range_.lower, value), std::max(range_.upper, value)};
    return value;
  }

  Datum datum(const std::function<void(double)> &see) {
    return {signal_.value.formula().get(), [this, see](const Event &event) {
              const double value = at(event[time_variable]);
              see(value);
              return value;
            }};
  }

  /// Passes over stretches of slabs in which the signal is plain.
  void search(int first, int last) {
    const Span span{mesh_.point(first), mesh_.point(last)};
    if (budget_ < 0)
      return;
    if (signal_.value.formula() && is_plain(datum([](double) {}), cube_of(span, 2, signal_.x))) {
      at(span.start);
      at(span.end);
    } else if (last - first > 1) {
      search(first, (first + last) / 2);
      search((first + last) / 2, last);
    } else if (const double miss = missed(first, mesh_.steps(owner_, first)); miss > worst_) {
      worst_ = miss;
      worst_slab_ = first;
    }
  }

  /// How far the signal leaves the values that a step sees at its ends and nodes. Beside a finer
  /// clock, also how far it is from what the step makes of it, if it goes up and down in the slab.
  double missed(int slab, const std::vector<double> &ends) {
    const TemporalBasis basis(element_, ends);
    std::vector<double> nodal(basis.n_dofs());
    double excursion = 0;
    double rise = 0;
    double fall = 0;
    for (int step = 0; step < basis.n_steps(); ++step, --budget_) {
      double before = at(
          ends[step],
          Span::edge(ends[step], step == 0 && slab == 0 ? ends[1] : 2 * ends[step] - ends[step + 1])
              .margin);
      Interval seen{before, before};
      for (const auto &function : basis.values(step, ends[step])) {
        const double t = basis.node(function.index);
        const double value = nodal[function.index] =
            at(t, t > ends[step] ? Span::edge(t, ends[step]).margin : 0);
        seen = {std::min(seen.lower, value), std::max(seen.upper, value)};
        (value > before ? rise : fall) += std::abs(value - before);
        before = value;
      }
      const Span inside{ends[step] + inside_step * (ends[step + 1] - ends[step]),
                        ends[step + 1] - inside_step * (ends[step + 1] - ends[step])};
      project(datum([&](double value) {
                excursion = std::max({excursion, seen.lower - value, value - seen.upper});
              }),
              cube_of(inside, 1, signal_.x));
    }
    const bool turns = std::min(rise, fall) > 0.5 * std::max(rise, fall);
    return turns && signal_.is_load ? std::max(excursion, lag(slab, basis, nodal)) : excursion;
  }

  /// The largest error of the clock's values at the step ends of the other clocks.
  double lag(int slab, const TemporalBasis &basis, const std::vector<double> &nodal) {
    double largest = 0;
    for (const auto &other : system_.description.subproblems) {
      const std::vector<double> ends = mesh_.steps(other.name, slab);
      for (std::size_t i = 1; ends.size() > basis.points().size() && i < ends.size(); ++i) {
        double error = at(ends[i], Span::edge(ends[i], ends[i - 1]).margin);
        for (const auto &[dof, weight] : basis.values(basis.step_at(ends[i]), ends[i]))
          error -= weight * nodal[dof];
        largest = std::max(largest, std::abs(error));
      }
    }
    return largest;
  }

  const TemporalMesh &mesh_;
  const SpatialSystem &system_;
  const SpatialSystem::Signal &signal_;
  const std::string &owner_;
  TemporalElement element_;
  Interval range_{HUGE_VAL, -HUGE_VAL};
  double worst_ = 0;
  int worst_slab_ = 0;
  long budget_ = 20'000; ///< Of steps. Past so many, a periodic signal has shown its all.
};

} // namespace

void warn_of_missed_data(const SlabSequence &slabs) {
  const SpatialSystem &system = slabs.system();
  for (int field = 0; field < system.n_fields(); ++field) {
    std::optional<std::string> warned;
    for (const SpatialSystem::Signal &signal : system.fields[field].signals) {
      if ((signal.is_load && system.has_rate(field)) || warned == signal.value.origin())
        continue;
      try {
        if (const std::string text = SignalCheck(slabs, field, signal).run(); !text.empty())
          slabs.run()->warnings.add(*(warned = signal.value.origin()), text);
      } catch (const InputError &) { // it is not finite at a time that the run may never use
      }
    }
  }
}

} // namespace multirate::internal
