// Not part of the interface: turns the lambdas of a weak form into the kernels of a Description.
// A form is linear in its shape functions, so its values for unit slots determine it. That takes
// far fewer calls than one per pair of shape functions. A form that is not linear would so be
// misread, which is why each kernel also tries it on other functions.
#pragma once

#include <multirate/problem/dual.h>
#include <multirate/problem/internal/description.h>
#include <multirate/problem/shape.h>

#include <utility>

namespace multirate::internal {

template <typename F>
constexpr bool is_vector = std::is_base_of_v<VectorField, F>;

template <int dim, typename... F>
constexpr int n_slots = ((is_vector<F> ? dim * (dim + 1) : dim + 1) + ... + 0);

template <int dim, typename F>
using ShapeOf = std::conditional_t<is_vector<F>, VectorShape<dim>, ScalarShape<dim>>;

/// Whether a form takes a function of each of these fields, then the place, and gives a number.
template <int dim, typename Form, typename... F>
constexpr bool is_integrand =
    std::is_invocable_r_v<double, const Form &, const ShapeOf<dim, F> &..., const At<dim> &>;

template <typename F>
inline constexpr bool is_rate = false;
template <typename F>
inline constexpr bool is_rate<Rate<F>> = true;
template <typename F>
inline constexpr bool is_rate<FarSide<F>> = is_rate<F>;

template <typename F>
inline constexpr bool is_rate<ContinuousInTime<F>> = is_rate<F>;
template <typename F>
inline constexpr bool is_rate<WithJumps<F>> = is_rate<F>;
template <typename F>
inline constexpr bool is_rate<Jump<F>> = is_rate<F>;
template <typename F>
inline constexpr bool is_rate<Mean<F>> = is_rate<F>;
template <typename... F>
constexpr bool are_fields = (!is_rate<F> && ...);

// Each marker adds its flag to those of what it wraps.
template <typename F>
void mark(const Rate<F> & /*field*/, Operand &result) {
  result.rate = true;
}
template <typename F>
void mark(const FarSide<F> & /*field*/, Operand &result) {
  result.far = true;
}
template <typename F>
void mark(const ContinuousInTime<F> & /*field*/, Operand &result) {
  result.smooth = true;
}
template <typename F>
void mark(const WithJumps<F> & /*field*/, Operand &result) {
  result.jumps_meant = true;
}
template <typename F>
void mark(const Jump<F> & /*field*/, Operand &result) {
  result.sides = Operand::Sides::jump;
}
template <typename F>
void mark(const Mean<F> & /*field*/, Operand &result) {
  result.sides = Operand::Sides::mean;
}
template <typename F>
void mark(const OrZero<F> & /*field*/, Operand &result) {
  result.optional = true;
}
template <typename F>
void mark(const SinceStart<F> &field, Operand &result) {
  result.since_start = field.applies;
  result.since = field.time;
}
template <typename F>
void mark(const AtRest<F> &field, Operand &result) {
  result.rest = field.prestressed ? 1 : 0;
}

inline Operand operand(const Field &field) { return {field.index, false}; }
inline Operand operand(const GradientOf &field) {
  Operand result{field.index, false};
  result.gradient = true;
  return result;
}
template <template <typename> class Marker, typename F>
Operand operand(const Marker<F> &field) {
  Operand result = operand(static_cast<const F &>(field));
  mark(field, result);
  return result;
}
template <typename... F>
std::vector<Operand> operands(const std::tuple<F...> &list) {
  return std::apply([](const auto &...each) { return std::vector<Operand>{operand(each)...}; },
                    list);
}

/// Reads a shape from its slots, and moves past them. Inlined, what a form does not use costs
/// nothing.
template <int dim, typename F, typename Number>
[[gnu::always_inline]] inline auto take_shape(const Number *&slots) {
  if constexpr (is_vector<F>) {
    VectorShape<dim, Number> shape{};
    for (int c = 0; c < dim; ++c) {
      shape.value[c] = *slots++;
      for (int d = 0; d < dim; ++d)
        shape.gradient[c][d] = *slots++;
      shape.divergence += shape.gradient[c][c];
      for (int d = 0; d <= c; ++d)
        shape.strain[c][d] = 0.5 * (shape.gradient[c][d] + shape.gradient[d][c]);
    }
    return shape;
  } else {
    ScalarShape<dim, Number> shape{*slots++, {}};
    for (int d = 0; d < dim; ++d)
      shape.gradient[d] = *slots++;
    return shape;
  }
}

template <int dim, typename... F, typename Number>
[[gnu::always_inline]] inline auto take_shapes([[maybe_unused]] const Number *slots) {
  return std::tuple<decltype(take_shape<dim, F>(slots))...>{take_shape<dim, F>(slots)...};
}

template <int dim, typename F>
auto unit_shapes() {
  std::vector<ShapeOf<dim, F>> shapes;
  for (int k = 0; k < n_slots<dim, F>; ++k) {
    std::array<double, n_slots<dim, F>> slots{};
    slots[k] = 1;
    shapes.push_back(std::get<0>(take_shapes<dim, F>(slots.data())));
  }
  return shapes;
}

/// A function without a zero slot, times a factor.
template <int dim, typename F>
auto generic_shape(double factor) {
  std::array<double, n_slots<dim, F>> slots{};
  for (int k = 0; k < n_slots<dim, F>; ++k)
    slots[k] = factor * (k + 3);
  return std::get<0>(take_shapes<dim, F>(slots.data()));
}

/// Scaling by a power of two is exact, so a linear form passes even if its terms cancel.
inline void expect_equal(double a, double b) {
  if (std::abs(a - b) > 1e-9 * std::abs(a) + 1e-290)
    throw NotLinear();
}

template <int dim, typename V, typename W, typename Form>
auto bilinear_kernel(const Form &form) {
  return [form, tests = unit_shapes<dim, V>(), trials = unit_shapes<dim, W>(),
          some_tests = std::array{generic_shape<dim, V>(1), generic_shape<dim, V>(-2)},
          some_trials = std::array{generic_shape<dim, W>(1), generic_shape<dim, W>(-8)}](
             const Place &place, SlotPairs pairs) {
    const At<dim> at{place};
    at.memory.open();
    for (int i = 0; i < n_slots<dim, V>; ++i)
      for (int j = 0; j < n_slots<dim, W>; ++j)
        pairs(i, j) = form(tests[i], trials[j], at);
    expect_equal(16 * form(some_tests[0], some_trials[0], at),
                 form(some_tests[1], some_trials[1], at));
  };
}

template <int dim, typename V, typename W, typename Form>
auto pairs_kernel(const Form &form) {
  return [form](const Place &place, ConstSlots tests, ConstSlots trials) {
    const At<dim> at{place};
    at.memory.open();
    double sum = 0;
    const double *trial = trials.data;
    for (const double *test = tests.data; test < tests.data + tests.size;) {
      const auto v = take_shape<dim, V>(test);
      const auto w = take_shape<dim, W>(trial);
      sum += form(v, w, at);
    }
    return sum;
  };
}

template <int dim, typename V, typename Form>
auto load_kernel(const Form &form) {
  return [form, tests = unit_shapes<dim, V>(), zero = generic_shape<dim, V>(0)](const Place &place,
                                                                                Slots slots) {
    const At<dim> at{place};
    at.memory.open();
    for (int i = 0; i < n_slots<dim, V>; ++i)
      slots[i] = form(tests[i], at);
    expect_equal(0, form(zero, at));
  };
}

template <int dim, typename V, typename... F, typename Form>
auto residual_kernel(const Form &form) {
  return [form, tests = unit_shapes<dim, V>()](const Place &place, ConstSlots state, Slots slots) {
    const At<dim> at{place};
    at.memory.open();
    const auto shapes = take_shapes<dim, F...>(state.data);
    for (int i = 0; i < n_slots<dim, V>; ++i)
      slots[i] = std::apply(
          [&](const auto &...each) -> double { return form(tests[i], each..., at); }, shapes);
  };
}

/// The shapes of a state whose slots are the independent variables.
template <int dim, typename... F>
auto dual_shapes(ConstSlots state) {
  constexpr int n = std::max(n_slots<dim, F...>, 1);
  std::array<Dual<n>, n> variables;
  for (int k = 0; k < n_slots<dim, F...>; ++k)
    variables[k] = Dual<n>(state[k], k);
  return take_shapes<dim, F...>(std::as_const(variables).data());
}

template <int dim, typename V, typename... F, typename Form>
auto jacobian_kernel(const Form &form) {
  return [form, tests = unit_shapes<dim, V>(), zero = generic_shape<dim, V>(0)](
             const Place &place, ConstSlots state, SlotPairs derivatives) {
    constexpr int n = std::max(n_slots<dim, F...>, 1);
    const At<dim> at{place};
    at.memory.open();
    const auto shapes = dual_shapes<dim, F...>(state);
    const auto tested = [&](const auto &v) {
      return std::apply([&](const auto &...each) -> Dual<n> { return form(v, each..., at); },
                        shapes);
    };
    for (int i = 0; i < n_slots<dim, V>; ++i) {
      const Dual<n> residual = tested(tests[i]);
      for (int k = 0; k < n_slots<dim, F...>; ++k)
        derivatives(i, k) = residual.derivative(k);
    }
    expect_equal(0, tested(zero).value());
  };
}

/// Calls `visit(slot, factor)` for the factors of a test function's value and gradient.
template <int dim, typename V, typename Factors, typename Visit>
void for_each_factor(const Factors &factors, const Visit &visit) {
  const auto component = [&](int c, const auto &of_value, const auto &of_gradient) {
    visit(value_slot(dim, c), of_value);
    for (int d = 0; d < dim; ++d)
      visit(derivative_slot(dim, c, d), of_gradient[d]);
  };
  if constexpr (is_vector<V>)
    for (int c = 0; c < dim; ++c)
      component(c, factors.first[c], factors.second[c]);
  else
    component(0, factors.first, factors.second);
}

template <int dim, typename V, typename... F, typename Form>
Description::Residual flux_residual(const Site &site, const V &test, const std::tuple<F...> &list,
                                    const Form &form) {
  const auto factors = [form](const Place &place, const auto &shapes) {
    const At<dim> at{place};
    at.memory.open();
    return std::apply([&](const auto &...each) { return form(each..., at); }, shapes);
  };
  return {site, operand(test), operands(list),
          [factors](const Place &place, ConstSlots state, Slots slots) {
            for_each_factor<dim, V>(factors(place, take_shapes<dim, F...>(state.data)),
                                    [&](int i, double factor) { slots[i] = factor; });
          },
          [factors](const Place &place, ConstSlots state, SlotPairs derivatives) {
            for_each_factor<dim, V>(factors(place, dual_shapes<dim, F...>(state)),
                                    [&](int i, const Dual<n_slots<dim, F...>> &factor) {
                                      for (int k = 0; k < n_slots<dim, F...>; ++k)
                                        derivatives(i, k) = factor.derivative(k);
                                    });
          }};
}

template <int dim, typename... F, typename Form>
auto goal_kernel(const Form &form) {
  return [form](const Place &place, ConstSlots state, Slots slopes) -> double {
    const At<dim> at{place};
    at.memory.open();
    const auto integrand = [&](const auto &...each) { return form(each..., at); };
    if (slopes.size == 0)
      return std::apply(integrand, take_shapes<dim, F...>(state.data));
    const Dual<n_slots<dim, F...>> result = std::apply(integrand, dual_shapes<dim, F...>(state));
    for (int k = 0; k < n_slots<dim, F...>; ++k)
      slopes[k] = result.derivative(k);
    return result.value();
  };
}

/// ParaView wants vectors and tensors in three dimensions.
inline std::array<double, 1> padded(double value) { return {value}; }

template <int n>
std::array<double, 3> padded(const dealii::Tensor<1, n> &vector) {
  std::array<double, 3> result{};
  for (int i = 0; i < n; ++i)
    result[i] = vector[i];
  return result;
}

template <int n, template <int, int, typename> class Tensor>
std::array<double, 9> padded(const Tensor<2, n, double> &tensor) {
  std::array<double, 9> result{};
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      result[3 * i + j] = tensor[i][j];
  return result;
}

template <typename Value>
inline constexpr bool is_symmetric = false;
template <int n>
inline constexpr bool is_symmetric<dealii::SymmetricTensor<2, n, double>> = true;

template <int dim, typename... F, typename Form>
Description::Output make_output(const std::string &name, const std::tuple<F...> &list,
                                const Form &form) {
  const auto evaluate = [form](const Place &place, ConstSlots state) {
    const At<dim> at{place};
    at.memory.open();
    return std::apply([&](const auto &...each) { return padded(form(each..., at)); },
                      take_shapes<dim, F...>(state.data));
  };
  return {name, operands(list), std::tuple_size_v<decltype(evaluate(Place(), ConstSlots()))>,
          [evaluate](const Place &place, ConstSlots state, double *result) {
            for (const double value : evaluate(place, state))
              *result++ = value;
          },
          is_symmetric<std::decay_t<
              std::invoke_result_t<const Form &, const ShapeOf<dim, F> &..., const At<dim> &>>>};
}

} // namespace multirate::internal
