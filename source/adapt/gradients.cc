#include "adapt/gradients.h"

#include "adapt/differences.h"
#include "adapt/lagrangian.h"
#include "base/text.h"

#include <random>

namespace multirate::internal {
namespace {

/// The goals as a function of all constants.
using GoalsAt = std::function<Vector(const Vector &)>;
/// Finds their derivatives by one. `here` are those for the given values.
using Differentiate =
    std::function<void(int constant, const GoalsAt &, const Vector &here, Differences)>;

/// Most constants change little of a problem, such as one term in one layer. What stays the same to
/// the last digit when several constants move at once, each by an arbitrary step, depends on none
/// of them. So they are tried in ever smaller groups, and each is left with a few *suspects*.
class ByAdjoint {
public:
  ByAdjoint(const Family &family, const std::vector<std::string> &goals, const KeptRun &run,
            SolverContext &context)
      : family_(family), variations_(*family.system->variations),
        way_(*family.system, family.mesh, run), terms_(variations_.cell_terms()) {
    std::mt19937 random;
    for (const double value : family.values)
      steps_.push_back(least_step * (value == 0 ? 1 : std::abs(value)) *
                       (1 + static_cast<double>(random()) / std::mt19937::max()));
    const std::vector<std::string> known = names_of(family.system->description.goals);
    for (const std::string &goal : goals)
      goals_.push_back(std::find(known.begin(), known.end(), goal) - known.begin());
    same_.emplace(nearby(family.values));

    const int n = static_cast<int>(steps_.size());
    suspects_.cells = terms_->all();
    is_split_ = variations_.fits(*same_);
    with_moved(0, n, [&](const Nearby &moved) {
      suspects_.cells = terms_->changed_by(moved.description, suspects_.cells);
    });
    is_split_ = is_split_ && terms_->begin(suspects_.cells, static_cast<int>(goals.size()));
    lagrangian_.emplace(way_, family.system, *same_, context, *terms_);
    is_split_ = is_split_ && lagrangian_->has_shares();
    suspects_.shares = lagrangian_->all_shares();
    with_moved(0, n, [&](const Nearby &moved) {
      suspects_.shares = lagrangian_->changed_by(moved, suspects_.shares);
    });
  }

  void for_each_constant(const Differentiate &differentiate) {
    here_ = goals_of(same_->description, lagrangian_->values());
    kind_ = is_straight() ? Differences::one_short : Differences::two_long;
    in_groups(0, static_cast<int>(steps_.size()), suspects_, differentiate);
  }

private:
  struct Suspects {
    CellTerms::Cells cells;
    Lagrangian::Shares shares;

    std::size_t size() const { return cells.size() + shares.size(); }
  };

  /// Of a constant, in a group. Its own differences take far shorter ones, unless it is zero.
  static constexpr double least_step = 1e-3;

  bool is_misfit(std::size_t goal) const { return goal == family_.system->goals.size(); }

  Nearby nearby(const Vector &values) const {
    return {family_.describe(values),
            [this, values](const std::shared_ptr<const SpatialSystem> &system) {
              std::vector<Objective> objectives;
              for (const std::size_t goal : goals_)
                objectives.push_back(is_misfit(goal)
                                         ? family_.misfit(values, system)
                                         : objective_of(static_cast<int>(goal), way_.slabs.size()));
              return objectives;
            }};
  }

  /// Calls `look` for a problem in which these constants have moved, if there is one that fits.
  void with_moved(int first, int last, const std::function<void(const Nearby &)> &look) const {
    for (const double sign : {1, -1})
      try {
        Vector values = family_.values;
        add_scaled(last - first, sign, steps_.data() + first, values.data() + first);
        if (!is_split_)
          return;
        if (const Nearby moved = nearby(values); variations_.fits(moved))
          return look(moved);
      } catch (const InputError &) { // a value is at the end of its range
      }
  }

  void in_groups(int first, int last, const Suspects &given, const Differentiate &differentiate) {
    constexpr int n_groups = 4;
    constexpr int least_size = 3;
    const int size = (last - first + n_groups - 1) / n_groups;
    for (int from = first; from < last; from += size) {
      const int to = std::min(from + size, last);
      Suspects own = given;
      if (to - from >= least_size)
        with_moved(from, to, [&](const Nearby &moved) {
          own = {terms_->changed_by(moved.description, given.cells),
                 lagrangian_->changed_by(moved, given.shares)};
        });
      if (family_.system->ranks.any(own.size() < given.size()))
        in_groups(from, to, own, differentiate);
      else
        for (int k = from; k < to; ++k)
          differentiate(
              k, [&](const Vector &values) { return goals_at(values, own); }, here_, kind_);
    }
  }

  /// Whether the goals fall over a short step of all constants as they rise over the opposite one.
  /// Round-off spoils that where large terms cancel, as a pressure does with the water's weight.
  bool is_straight() {
    constexpr double five_digits = 1e-5;
    const auto change = [&](double sign) {
      Vector values = family_.values;
      add_scaled(sign * short_step / least_step, steps_, values);
      Vector result = goals_at(values, suspects_);
      add_scaled(-1, here_, result);
      return result;
    };
    try {
      const Vector rise = change(1);
      const Vector fall = change(-1);
      return std::equal(rise.begin(), rise.end(), fall.begin(), [](double a, double b) {
        return std::abs(a + b) <= five_digits * std::abs(a - b);
      });
    } catch (const InputError &) { // a value is at the end of its range
      return false;
    }
  }

  Vector goals_at(const Vector &values, const Suspects &suspects) {
    const Nearby other = nearby(values);
    bool is_near = true;
    for (std::size_t k = 0; k < values.size(); ++k)
      is_near = is_near && std::abs(values[k] - family_.values[k]) <= steps_[k];
    Vector sums = lagrangian_->values();
    if (is_split_ && is_near && variations_.fits(other)) {
      Vector change = lagrangian_->change(other, suspects.shares);
      add_scaled(-1, terms_->change(other.description, suspects.cells), change);
      add_scaled(1, change, sums);
    } else {
      add_scaled(1, lagrangian_->change(other), sums);
    }
    return goals_of(other.description, sums);
  }

  Vector goals_of(const Description &problem, Vector integrals) const {
    for (std::size_t g = 0; g < goals_.size(); ++g)
      if (!is_misfit(goals_[g]))
        integrals[g] = goal_value(problem.goals.at(goals_[g]), integrals[g]);
    return integrals;
  }

  const Family &family_;
  const Variations &variations_;
  std::vector<std::size_t> goals_;
  Vector steps_;
  WayBack way_;
  std::unique_ptr<CellTerms> terms_;
  std::optional<Nearby> same_;
  std::optional<Lagrangian> lagrangian_;
  bool is_split_ = false; ///< If not, each constant takes a whole discretisation.
  Vector here_;
  Differences kind_ = Differences::one_short;
  Suspects suspects_; ///< Of all constants.
};

void by_runs(const Family &family, const std::vector<std::string> &goals,
             const Differentiate &differentiate) {
  const auto goals_at = [&](const Vector &values) {
    const std::map<std::string, double> all = family.run(values);
    Vector result(goals.size());
    std::transform(goals.begin(), goals.end(), result.begin(),
                   [&](const std::string &goal) { return all.at(goal); });
    return result;
  };
  const Vector here = goals_at(family.values);
  for (int k = 0; k < static_cast<int>(family.values.size()); ++k)
    differentiate(k, goals_at, here, Differences::two_long);
}

} // namespace

std::map<std::string, std::map<std::string, double>>
find_gradients(const Family &family, const std::vector<std::string> &goals, const KeptRun *run,
               SolverContext context, Observer &observer,
               const std::function<void(const std::string &)> &note) {
  std::map<std::string, std::map<std::string, double>> gradients;
  const Differentiate by_one = [&](int k, const GoalsAt &goals_at, const Vector &here,
                                   Differences kind) {
    const auto varied = [&](double value) {
      Vector values = family.values;
      values[k] = value;
      return goals_at(values);
    };
    const Vector slopes = differentiate(varied, family.values[k], here, kind);
    for (std::size_t g = 0; g < goals.size(); ++g)
      if (!std::isfinite(gradients[goals[g]][family.names[k]] = slopes[g]))
        throw InputError(family.system->description.origins.file,
                         "the derivative of " + quote(goals[g]) + " by " + quote(family.names[k]) +
                             " is not finite. Take it at another value.");
    observer.progressed("differentiating", k + 1, static_cast<int>(family.names.size()));
  };
  if (!family.has_adjoint()) {
    note("the adjoint does not pass through " +
         (family.obstacle.empty() ? "a history at quadrature points" : family.obstacle) +
         ", so the derivatives are differences, from two more runs for each constant.");
    by_runs(family, goals, by_one);
    return gradients;
  }
  Observer nobody;
  KeptRun again(family.system->ranks, nobody);
  if (run == nullptr || !run->has_all(family.mesh)) {
    SlabSequence slabs(*family.system, family.mesh);
    Position position;
    march_to_end(slabs, context, position, again);
    run = &again;
  }
  ByAdjoint(family, goals, *run, context).for_each_constant(by_one);
  return gradients;
}

} // namespace multirate::internal
