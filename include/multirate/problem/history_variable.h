// What a material remembers at each quadrature point.
#pragma once

#include <multirate/space/place.h>

#include <cstring>
#include <type_traits>
#include <vector>

namespace multirate {

/// A handle from Problem::history(). A form reads it like a Coefficient, as `variable(at)`.
///
/// `Value` is a double, a deal.II tensor, a `std::array` or a struct of these, or a
/// `std::vector<double>` that keeps its size.
template <typename Value>
class HistoryVariable {
public:
  /// In a residual or an update, the value at the start of the step. In an output or a goal, the
  /// value at that time, which between the quadrature points is a linear fit on each cell.
  Value operator()(const Place &at) const {
    const double *numbers = in(at);
    if constexpr (is_list) {
      return Value(numbers, numbers + size_);
    } else {
      Value value;
      std::memcpy(static_cast<void *>(&value), numbers, sizeof value);
      return value;
    }
  }

  /// In a residual or an update, the time since the start of the step.
  double elapsed(const Place &at) const { return at.time - in(at)[size_]; }

  /// @cond INTERNAL
  HistoryVariable(int index, int first, int size) : index_(index), first_(first), size_(size) {}
  int index() const { return index_; }

  static int size_of(const Value &value) {
    if constexpr (is_list)
      return static_cast<int>(value.size());
    else
      return sizeof value / number_size;
  }

  static void write(const Value &value, int size, double *numbers) {
    if (size_of(value) != size)
      throw std::invalid_argument("A history variable must keep its size.");
    if constexpr (is_list)
      std::copy(value.begin(), value.end(), numbers);
    else
      std::memcpy(numbers, static_cast<const void *>(&value), sizeof value);
  }
  /// @endcond

private:
  static constexpr std::size_t number_size = sizeof(double);
  static constexpr bool is_list = std::is_same_v<Value, std::vector<double>>;
  static_assert(is_list ||
                    (std::is_trivially_destructible_v<Value> && sizeof(Value) % number_size == 0),
                "A history variable consists of doubles.");

  const double *in(const Place &at) const {
    if (at.history == nullptr)
      throw std::invalid_argument(
          "A history variable is read where it has no value: outside the cells of its subproblem, "
          "or in a linear term or a load. Write that as a residual.");
    return at.history + first_;
  }

  int index_, first_, size_;
};

} // namespace multirate
