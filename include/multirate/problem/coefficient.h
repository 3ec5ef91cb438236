// A material property or a load, given region by region.
#pragma once

#include <multirate/base/error.h>
#include <multirate/base/expression.h>
#include <multirate/space/region.h>

#include <array>
#include <memory>
#include <optional>
#include <type_traits>
#include <vector>

namespace dealii {
template <int dim, typename RangeNumberType>
class Function;
template <int rank, int dim, typename Number>
class Tensor;
} // namespace dealii

namespace multirate {

template <int dim>
struct At;

namespace internal {
/// A key is needed where it is not set.
struct MissingValue : InputError {
  using InputError::InputError;
};

template <typename Function, typename Point>
Point point_type(double (Function::*value)(const Point &, unsigned int) const);
} // namespace internal

/// A function that is put together from expressions on regions. Copies are cheap.
class Coefficient {
public:
  /// The same number everywhere.
  Coefficient(double value = 0) : Coefficient(Expression(value)) {}
  /// The same expression everywhere.
  Coefficient(Expression everywhere);
  /// A function of the place but not of the time, such as one of other coefficients.
  explicit Coefficient(std::function<double(const Place &)> function);

  /// Makes `value` hold on a region, in place of what held there before.
  Coefficient &set(const Region &region, Expression value);
  /// Adds `value` on a region.
  Coefficient &add(const Region &region, Expression value);

  /// The value at a place.
  double operator()(const Place &at) const {
#pragma GCC diagnostic push
#ifndef __clang__ // GCC overlooks that the first `size` entries have been written
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
    for (int i = 0; i < at.memory.size; ++i)
      if (at.memory.entries[i].owner == id_)
        return at.memory.entries[i].value;
#pragma GCC diagnostic pop
    return evaluate_and_remember(at);
  }

  /// The value for a coefficient that depends on the solution, with one number for each of its
  /// Key::arguments. For Dual arguments the derivatives come from central differences.
  template <typename... Numbers>
  std::common_type_t<double, Numbers...> operator()(const Place &at,
                                                    const Numbers &...arguments) const {
    using Number = std::common_type_t<double, Numbers...>;
    if constexpr (std::is_same_v<Number, double>) {
      return linearize(at, {static_cast<double>(arguments)...}, false)[0];
    } else {
      const std::vector<double> &result = linearize(at, {Number(arguments).value()...}, true);
      Number sum = result[0];
      int i = 0;
      ((sum += result[++i] * (arguments - Number(arguments).value())), ...);
      return sum;
    }
  }

  /// Whether it is zero everywhere and always.
  bool is_zero() const;
  /// Whether it uses t.
  bool depends_on_time() const;
  /// Whether it uses one of its Key::arguments.
  bool depends_on_solution() const;
  /// The union of the regions on which it was set or added. Nothing if it is not zero elsewhere, or
  /// if there is no such region.
  std::optional<Region> support() const;
  /// Where the user wrote its last expression. Empty if it has no such place.
  std::string origin() const;

  /// @cond INTERNAL
  /// One without a default, which calls `refuse` where it is not set. On an interface, it takes the
  /// far side's value if the near side has none.
  static Coefficient required(std::function<double(const Place &)> refuse);
  /// The expressions that add up to its value on a cell or a face. They last as long as this object
  /// is unchanged. A null stands for function_share().
  std::vector<const Expression *> parts(const Place &at) const;
  std::vector<const Expression *> all_parts() const;
  double function_share(const Place &at) const;
  /// @endcond

private:
  struct Data;
  Coefficient &append(const Region &region, Expression value, bool adds);
  double evaluate_and_remember(const Place &at) const;
  /// The value, followed by the derivatives if they are wanted. Valid until the next call.
  const std::vector<double> &linearize(const Place &at, std::initializer_list<double> arguments,
                                       bool derivatives) const;

  static long new_id();

  std::shared_ptr<Data> data_; ///< Changed only while it is not shared.
  long id_ = new_id();         ///< Unlike an address, it is never used again.
};

/// One coefficient per axis. Those past the dimension are not used.
struct VectorCoefficient : std::array<Coefficient, 3> {
  /// The vector at the place of a form.
  template <int dim>
  dealii::Tensor<1, dim, double> operator()(const At<dim> &at) const {
    dealii::Tensor<1, dim, double> result;
    for (int d = 0; d < dim; ++d)
      result[d] = (*this)[d](at);
    return result;
  }
};

/// One component of your own `dealii::Function` as an expression. Its time is set before each use,
/// so give each expression a function object of its own. A coefficient of a linear term must not
/// depend on the time.
template <typename Function>
Expression as_expression(std::shared_ptr<Function> function, bool depends_on_time = true,
                         unsigned int component = 0) {
  const auto value = [function, component](const Coordinates &x, double t) {
    // Point has constraints from deal.II 9.5 on, so it is not declared above.
    decltype(internal::point_type(&dealii::Function<Function::dimension, double>::value)) point;
    for (unsigned int d = 0; d < Function::dimension; ++d)
      point[d] = x[d];
    function->set_time(t);
    return static_cast<const dealii::Function<Function::dimension, double> &>(*function).value(
        point, component);
  };
  return Expression(value, depends_on_time);
}

} // namespace multirate
