// A function of space and time: a number, a formula or a C++ function.
#pragma once

#include <multirate/base/numbers.h>

#include <array>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace multirate {

namespace internal {
struct Node;
class Curve;
} // namespace internal

/// What a formula may use and must obey.
struct Scope {
  int dimension = 3;                       ///< How many of x, y and z it may use.
  bool time = true;                        ///< Whether it may use t.
  std::map<std::string, double> constants; ///< Named numbers.
  std::vector<std::string> arguments;      ///< Further variables, given at each evaluation.
  Range range;                             ///< The values that it may take.
  std::string origin;                      ///< The file, the line and the key, for messages.
  /// The distance within which `==`, `!=`, `<=` and `>=` take two positions for one.
  double slack = 0;
  /// Receives what is legal but doubtful.
  std::function<void(const std::string &)> warn{};
  /// The functions from add_table().
  std::map<std::string, std::shared_ptr<const internal::Curve>> tables{};
};

/// Makes `name(argument)` a function in a scope: one column of a CSV file over another, linear
/// between the rows and constant beyond. `columns` are two headers or numbers, by default 1 and 2.
void add_table(Scope &scope, const std::string &name, const std::string &file,
               const std::vector<std::string> &columns = {});

/// How a table is read.
struct TableOptions {
  /// Headers or numbers: those of the arguments, then that of the value. Unless set, the first
  /// ones.
  std::vector<std::string> columns{};
  /// 1 to 3. With more than one, the rows fill a rectangular grid, on which the table is
  /// multilinear.
  int n_arguments = 1;
  /// If positive, the first argument is a date, which counts in units of so many seconds.
  double time_unit = 0;
  std::string time_origin{};          ///< The date that is 0. Unless set, the earliest.
  std::vector<std::string> missing{}; ///< Values that mark a gap. `empty` stands for none at all.
};

/// The same with all choices.
void add_table_with(Scope &scope, const std::string &name, const std::string &file,
                    const TableOptions &options);

/// A function of x, y, z and t. It never returns a value that is not finite or out of its range,
/// but throws an InputError. Copies are cheap, and evaluation is thread-safe.
class Expression {
public:
  /// A function of the position and the time.
  using Function = std::function<double(const Coordinates &, double)>;

  /// A constant.
  Expression(double value = 0);
  /// A formula such as `if(t < 1, sin(pi * x), 0)`. Throws an InputError if it is malformed.
  explicit Expression(const std::string &formula, const Scope &scope = {});
  /// A C++ function. Declare one that ignores the time: a load is then assembled only once.
  explicit Expression(Function function, bool depends_on_time = true);

  /// The value. `arguments` points to one number for each of Scope::arguments.
  double operator()(const Coordinates &x, double t = 0, const double *arguments = nullptr) const;
  /// The value, if it is the same everywhere and always.
  std::optional<double> constant() const { return constant_; }
  /// Whether it uses x, y or z.
  bool depends_on_space() const;
  /// Whether it uses t.
  bool depends_on_time() const;
  /// Where the user wrote it. Empty if it has no such place.
  std::string origin() const;

  /// @cond INTERNAL
  /// Null for a number or a C++ function.
  const std::shared_ptr<const internal::Node> &formula() const;
  /// A factor of the formula, which keeps the origin and the text for messages.
  Expression factor(std::shared_ptr<const internal::Node> part) const;
  /// The product, which keeps this one's origin.
  Expression times(const Expression &other) const;
  /// The limit as the time approaches t from the side of `t + margin`. A jump within that margin
  /// of t counts as one at t.
  double limit(const Coordinates &x, double t, double margin) const;
  /// How many arguments it needs: all of Scope::arguments if it uses one of them, and otherwise 0.
  std::size_t n_arguments() const;
  /// @endcond

private:
  struct Implementation;
  std::shared_ptr<Implementation> implementation_;
  std::optional<double> constant_;
};

} // namespace multirate
