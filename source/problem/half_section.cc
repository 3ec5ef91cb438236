// Axisymmetry: forms that are written in three dimensions, on functions of the radius x and the
// axis y. A vector has no component along the circumference z, but there ∂v_z/∂z = v_x / x.
#include <multirate/problem/internal/description.h>

#include <multirate/base/error.h>

#include <algorithm>

namespace multirate::internal {
namespace {

using Fields = std::vector<Description::FieldEntry>;

/// The linear map from the slots of some operands in the section to those in the body.
class Revolution {
public:
  Revolution(const std::vector<Operand> &operands, const Fields &fields) {
    for (const Operand &operand : operands) {
      const int n = fields[operand.field].is_vector || operand.gradient ? 2 : 1;
      if (n == 2)
        hoops_.push_back({static_cast<int>(in_body_.size()), n_slots_ + derivative_slot(3, 2, 2)});
      for (int slot = 0; slot < n * slots_per_component(2); ++slot)
        in_body_.push_back(n_slots_ + value_slot(3, slot / 3) + slot % 3);
      n_slots_ += (n == 2 ? 3 : 1) * slots_per_component(3);
    }
    for (int slot = 0; slot < n_slots_; ++slot)
      if (std::count(in_body_.begin(), in_body_.end(), slot) == 0)
        only_in_body_.push_back(slot);
  }

  int n_body_slots() const { return n_slots_; }
  int n_section_slots() const { return static_cast<int>(in_body_.size()); }

  /// Valid until this thread's next call.
  ConstSlots to_body(const Place &at, ConstSlots section) const {
    thread_local std::vector<double> storage;
    storage.resize(n_slots_);
    const Slots body(storage);
    for (const int slot : only_in_body_)
      body[slot] = 0;
    for_each(at, [&](int from, int to, double weight) { body[to] = weight * section[from]; });
    return {body.data, body.size};
  }

  /// The transpose.
  void to_section(const Place &at, ConstSlots body, Slots section) const {
    for (int slot = 0; slot < n_section_slots(); ++slot)
      section[slot] = body[in_body_[slot]];
    for_each_hoop(at, [&](int from, int to, double weight) { section[from] += weight * body[to]; });
  }

  /// Calls `visit(slot in the section, slot in the body, weight)`.
  template <typename Visit>
  void for_each(const Place &at, const Visit &visit) const {
    for (int slot = 0; slot < n_section_slots(); ++slot)
      visit(slot, in_body_[slot], 1.0);
    for_each_hoop(at, visit);
  }

private:
  template <typename Visit>
  void for_each_hoop(const Place &at, const Visit &visit) const {
    constexpr double rim = 1e-8;
    const bool on_axis = at.x[0] <= rim * at.diameter; // where v_x / x tends to ∂v_x/∂x
    for (const Hoop &hoop : hoops_)
      visit(hoop.radial + (on_axis ? derivative_slot(2, 0, 0) : 0), hoop.stretch,
            on_axis ? 1 : 1 / at.x[0]);
  }

  struct Hoop {
    int radial, stretch;
  };

  std::vector<int> in_body_, only_in_body_;
  std::vector<Hoop> hoops_;
  int n_slots_ = 0;
};

/// Calls `kernel` for pairs in the body, and writes those in the section.
template <typename Kernel>
void revolve_pairs(const Revolution &test, const Revolution &trial, const Place &at,
                   SlotPairs section, const Kernel &kernel) {
  thread_local std::vector<double> storage;
  storage.assign(std::size_t{1} * test.n_body_slots() * trial.n_body_slots(), 0);
  const SlotPairs body{storage.data(), trial.n_body_slots()};
  kernel(body);
  std::fill_n(section.data, test.n_section_slots() * section.n_trial_slots, 0);
  test.for_each(at, [&](int i, int k, double a) {
    trial.for_each(at, [&](int j, int l, double b) { section(i, j) += a * b * body(k, l); });
  });
}

/// For several functions after each other.
ConstSlots all_to_body(const Revolution &map, const Place &at, ConstSlots section,
                       std::vector<double> &body) {
  const int n = section.size / map.n_section_slots();
  body.assign(std::size_t{1} * n * map.n_body_slots(), 0);
  map.for_each(at, [&](int from, int to, double weight) {
    for (int k = 0; k < n; ++k)
      body[k * map.n_body_slots() + to] = weight * section[k * map.n_section_slots() + from];
  });
  return body;
}

void revolve(Description::Bilinear &term, const Fields &fields) {
  term.on_pairs = [form = term.on_pairs, test = Revolution({term.test}, fields),
                   trial = Revolution({term.trial}, fields)](const Place &at, ConstSlots tests,
                                                             ConstSlots trials) {
    thread_local std::array<std::vector<double>, 2> body;
    return form(at, all_to_body(test, at, tests, body[0]), all_to_body(trial, at, trials, body[1]));
  };
  term.kernel = [kernel = term.kernel, test = Revolution({term.test}, fields),
                 trial = Revolution({term.trial}, fields)](const Place &at, SlotPairs pairs) {
    revolve_pairs(test, trial, at, pairs, [&](SlotPairs body) { kernel(at, body); });
  };
}

void revolve(Description::Load &load, const Fields &fields) {
  load.kernel = [kernel = load.kernel, test = Revolution({load.test}, fields)](const Place &at,
                                                                               Slots slots) {
    std::array<double, std::size_t{3} * slots_per_component(3)> body{};
    kernel(at, body);
    test.to_section(at, body, slots);
  };
}

void revolve(Description::Residual &term, const Fields &fields) {
  const Revolution test({term.test}, fields);
  const Revolution operands(term.operands, fields);
  term.value = [=, value = term.value](const Place &at, ConstSlots state, Slots slots) {
    const ConstSlots inputs = operands.to_body(at, state);
    std::array<double, std::size_t{3} * slots_per_component(3)> body{};
    value(at, inputs, body);
    test.to_section(at, body, slots);
  };
  term.jacobian = [=, jacobian = term.jacobian](const Place &at, ConstSlots state,
                                                SlotPairs pairs) {
    const ConstSlots inputs = operands.to_body(at, state);
    revolve_pairs(test, operands, at, pairs, [&](SlotPairs body) { jacobian(at, inputs, body); });
  };
}

void revolve(Description::Output &output, const Fields &fields) {
  output.kernel = [kernel = output.kernel, operands = Revolution(output.operands, fields)](
                      const Place &at, ConstSlots state, double *result) {
    const ConstSlots inputs = operands.to_body(at, state);
    kernel(at, inputs, result);
  };
}

void revolve(Description::GoalForm &form, const Fields &fields) {
  form.kernel = [kernel = form.kernel, operands = Revolution(form.operands, fields)](
                    const Place &at, ConstSlots state, Slots slopes) {
    const ConstSlots inputs = operands.to_body(at, state);
    std::vector<double> body(slopes.size == 0 ? 0 : inputs.size);
    const double value = kernel(at, inputs, body);
    if (!body.empty())
      operands.to_section(at, body, slopes);
    return value;
  };
}

/// A physics that goes through three axes may name the circumference, as long as nothing twists.
void drop_twist(Description &problem) {
  const auto is_twist = [&](int field, int component, const Expression &value) {
    if (component == 2 && value.constant() != 0.0)
      throw InputError(value.origin(), "an axisymmetric body does not twist, so the " +
                                           problem.name(field, 2) + " is zero. Remove this value.");
    return component == 2;
  };
  for (auto *list : {&problem.prescribed, &problem.ties})
    list->erase(std::remove_if(list->begin(), list->end(),
                               [&](const auto &each) {
                                 return is_twist(each.component.field, each.component.index,
                                                 each.value);
                               }),
                list->end());
  for (auto *values : {&problem.initial, &problem.exact})
    for (auto each = values->begin(); each != values->end();)
      each = is_twist(each->first.first, each->first.second, each->second) ? values->erase(each)
                                                                           : std::next(each);
  for (Goal &goal : problem.goals)
    goal.fields.erase(std::remove_if(goal.fields.begin(), goal.fields.end(),
                                     [](const Component &each) { return each.index == 2; }),
                      goal.fields.end());
}

} // namespace

Description half_section(Description body) {
  const auto revolve_all = [&](auto &...lists) {
    (std::for_each(lists.begin(), lists.end(), [&](auto &each) { revolve(each, body.fields); }),
     ...);
  };
  revolve_all(body.bilinears, body.loads, body.residuals, body.prestresses, body.history_loads,
              body.outputs);
  for (auto &doubt : body.doubts)
    revolve(doubt.form, body.fields);
  for (auto &rule : body.history_rules)
    revolve(rule.form, body.fields);
  for (auto &form : body.goal_forms)
    revolve(form.second, body.fields);
  for (auto &requirement : body.requirements)
    revolve(requirement.form, body.fields);
  drop_twist(body);
  for (auto &field : body.fields) {
    if (field.kind == SpaceKind::raviart_thomas)
      throw InputError("the " + field.name +
                       " has Raviart-Thomas elements, which would not "
                       "conserve it around an axis. Use a plane or a 3D mesh.");
    field.n_components = field.is_vector ? 2 : 1;
  }
  return body;
}

} // namespace multirate::internal
