// A jump, a mean, a gradient and a Raviart-Thomas field are each a linear map from the slots of a
// few plain operands. The forms are wrapped in these maps, so the assembly knows nothing of them.
#include <multirate/problem/internal/description.h>
#include <utility>

namespace multirate::internal {
namespace {

/// A plain operand, whose slots add to those of a form from `first` on.
struct Piece {
  Operand operand;
  int first, n_slots;
  double weight;
};

class Pieces {
public:
  Pieces(const std::vector<Operand> &operands, const Description &problem, int dim) {
    for (const Operand &given : operands) {
      const auto &field = problem.fields[given.field];
      const bool has_parts = given.gradient || field.kind == SpaceKind::raviart_thomas;
      const int n = (has_parts ? 1 : field.n_components) * slots_per_component(dim);
      is_plain_ = is_plain_ && !has_parts && given.sides == Operand::Sides::one;
      for (int part = 0; part < (has_parts ? dim : 1); ++part, n_slots_ += n) {
        Operand plain = given;
        plain.sides = Operand::Sides::one;
        plain.gradient = false;
        plain.part = has_parts ? part : -1;
        const double weight = given.sides == Operand::Sides::mean ? 0.5 : 1;
        list_.push_back({plain, n_slots_, n, weight});
        plain.far = true;
        if (given.sides != Operand::Sides::one)
          list_.push_back({plain, n_slots_, n, given.sides == Operand::Sides::jump ? -1 : weight});
      }
    }
  }

  bool is_plain() const { return is_plain_; }
  /// Of the form.
  int n_slots() const { return n_slots_; }
  auto begin() const { return list_.begin(); }
  auto end() const { return list_.end(); }

  std::vector<Operand> operands() const {
    std::vector<Operand> result;
    for (const Piece &piece : list_)
      result.push_back(piece.operand);
    return result;
  }

  /// Valid until this thread's next call.
  ConstSlots to_form(ConstSlots plain) const {
    thread_local std::vector<double> slots;
    slots.assign(n_slots_, 0);
    const double *next = plain.data;
    for (const Piece &piece : list_)
      for (int k = 0; k < piece.n_slots; ++k)
        slots[piece.first + k] += piece.weight * *next++;
    return slots;
  }

  /// The transpose, times a factor.
  void to_plain(const double *slots, double factor, double *plain) const {
    for (const Piece &piece : list_)
      for (int k = 0; k < piece.n_slots; ++k)
        *plain++ = factor * piece.weight * slots[piece.first + k];
  }

private:
  std::vector<Piece> list_;
  int n_slots_ = 0;
  bool is_plain_ = true;
};

/// Room for what a form writes. Valid until this thread's next call.
double *room_for(int n) {
  thread_local std::vector<double> numbers;
  numbers.assign(n, 0);
  return numbers.data();
}

/// Calls a kernel that writes all slots of a test function, and keeps those of one piece.
template <typename Kernel>
void test_with(const Piece &test, int n_slots, Slots result, const Kernel &kernel) {
  const Slots all(room_for(n_slots), n_slots);
  kernel(all);
  for (int k = 0; k < test.n_slots; ++k)
    result[k] = test.weight * all[test.first + k];
}

/// Functions of one piece, after each other, as those of a form with `n_slots`.
ConstSlots widen(const Piece &piece, int n_slots, ConstSlots plain, std::vector<double> &slots) {
  slots.assign(std::size_t{1} * plain.size / piece.n_slots * n_slots, 0);
  for (int k = 0; k < plain.size; ++k)
    slots[k / piece.n_slots * n_slots + piece.first + k % piece.n_slots] = piece.weight * plain[k];
  return slots;
}

class Expansion {
public:
  Expansion(const Description &problem, int dim) : problem_(problem), dim_(dim) {}

  /// A term becomes one for each piece of its test function.
  template <typename Term>
  void split(std::vector<Term> &terms) const {
    for (const Term &term : std::exchange(terms, {})) {
      const Pieces tests = pieces({term.test});
      if (tests.is_plain() && pieces(operands_of(term)).is_plain())
        terms.push_back(term);
      else
        for (const Piece &test : tests)
          add(term, test, tests.n_slots(), terms);
    }
  }

  void wrap(Description::Output &output) const {
    const Pieces operands = pieces(output.operands);
    if (operands.is_plain())
      return;
    output.operands = operands.operands();
    output.kernel = [=, kernel = output.kernel](const Place &at, ConstSlots state, double *result) {
      kernel(at, operands.to_form(state), result);
    };
  }

  void wrap(Description::GoalForm &form) const {
    const Pieces operands = pieces(form.operands);
    if (operands.is_plain())
      return;
    form.operands = operands.operands();
    form.kernel = [=, kernel = form.kernel](const Place &at, ConstSlots state, Slots slopes) {
      const Slots all(room_for(operands.n_slots()), slopes.size == 0 ? 0 : operands.n_slots());
      const double value = kernel(at, operands.to_form(state), all);
      if (slopes.size > 0)
        operands.to_plain(all.data, 1, slopes.data);
      return value;
    };
  }

private:
  Pieces pieces(const std::vector<Operand> &operands) const { return {operands, problem_, dim_}; }
  static std::vector<Operand> operands_of(const Description::Load & /*load*/) { return {}; }
  static std::vector<Operand> operands_of(const Description::Bilinear &term) {
    return {term.trial};
  }
  static std::vector<Operand> operands_of(const Description::Residual &term) {
    return term.operands;
  }

  static void add(Description::Load load, const Piece &test, int n_slots,
                  std::vector<Description::Load> &loads) {
    load.test = test.operand;
    load.kernel = [=, kernel = load.kernel](const Place &at, Slots result) {
      test_with(test, n_slots, result, [&](Slots all) { kernel(at, all); });
    };
    loads.push_back(std::move(load));
  }

  void add(const Description::Bilinear &term, const Piece &test, int n_slots,
           std::vector<Description::Bilinear> &terms) const {
    const Pieces trials = pieces({term.trial});
    for (const Piece &trial : trials)
      terms.push_back(
          {term.site, test.operand, trial.operand, term.use,
           [=, kernel = term.kernel, n = trials.n_slots()](const Place &at, SlotPairs pairs) {
             const SlotPairs all{room_for(n_slots * n), n};
             kernel(at, all);
             for (int i = 0; i < test.n_slots; ++i)
               for (int j = 0; j < trial.n_slots; ++j)
                 pairs(i, j) = test.weight * trial.weight * all(test.first + i, trial.first + j);
           },
           [=, form = term.on_pairs, n = trials.n_slots()](const Place &at, ConstSlots v,
                                                           ConstSlots w) {
             thread_local std::array<std::vector<double>, 2> all;
             return form(at, widen(test, n_slots, v, all[0]), widen(trial, n, w, all[1]));
           }});
  }

  void add(Description::Residual term, const Piece &test, int n_slots,
           std::vector<Description::Residual> &terms) const {
    const Pieces operands = pieces(term.operands);
    term.test = test.operand;
    term.operands = operands.operands();
    term.value = [=, value = term.value](const Place &at, ConstSlots state, Slots result) {
      test_with(test, n_slots, result, [&](Slots all) { value(at, operands.to_form(state), all); });
    };
    term.jacobian = [=, jacobian = term.jacobian](const Place &at, ConstSlots state,
                                                  SlotPairs pairs) {
      const SlotPairs all{room_for(n_slots * operands.n_slots()), operands.n_slots()};
      jacobian(at, operands.to_form(state), all);
      for (int i = 0; i < test.n_slots && operands.n_slots() > 0; ++i)
        operands.to_plain(&all(test.first + i, 0), test.weight, &pairs(i, 0));
    };
    terms.push_back(std::move(term));
  }

  const Description &problem_;
  int dim_;
};

} // namespace

Description with_plain_operands(Description problem, int dimension) {
  const Expansion expansion(problem, dimension);
  expansion.split(problem.bilinears);
  expansion.split(problem.loads);
  expansion.split(problem.residuals);
  expansion.split(problem.prestresses);
  expansion.split(problem.history_loads);
  for (auto &doubt : problem.doubts)
    expansion.wrap(doubt.form);
  for (auto &output : problem.outputs)
    expansion.wrap(output);
  for (auto &rule : problem.history_rules)
    expansion.wrap(rule.form);
  for (auto &form : problem.goal_forms)
    expansion.wrap(form.second);
  for (auto &requirement : problem.requirements)
    expansion.wrap(requirement.form);
  return problem;
}

} // namespace multirate::internal
