// A parameter file, as a physics sees it.
#pragma once

#include <cmath>
#include <multirate/base/key.h>
#include <multirate/problem/coefficient.h>

namespace multirate {

namespace internal {
struct Section;
} // namespace internal

/// Gives the values of a physics' keys. A wrong value throws an InputError that names its line.
/// It lives only while the problem is defined, so a form captures the values and not the Input.
class Input {
public:
  /// One line that sets a key, with what its subsection applies to.
  struct Setting {
    Region region;           ///< The cells, the faces or the point of the subsection.
    Expression value;        ///< The value.
    int order;               ///< The subsection's place among those of its kind.
    double from = -HUGE_VAL; ///< The time at which the subsection began to hold, if it has one.
  };
  /// A line of a `Material` subsection whose value is a word or a list.
  struct Text {
    Region region;      ///< The cells of the subsection.
    std::string value;  ///< As it is written.
    std::string origin; ///< For messages.
  };

  /// The degree in space, from `Model/Degree`.
  int degree() const;
  /// How many axes the positions in the file have. An axisymmetric mesh has 2.
  int dimension() const { return dimension_; }

  /// The time at which the run starts.
  double start_time() const;

  /// Whether `Initial values/From` is `rest`.
  bool starts_from_rest() const;

  /// Whether no later stage changes the problem.
  bool is_last_phase() const;

  /// The region of cells with this name, which the physics needs.
  Region cells(const std::string &name) const;
  /// The region of faces, or else of points, with this name, which the physics needs.
  Region faces(const std::string &name) const;

  /// The faces that a key of the subsection `Model` names, with commas, if it is set.
  std::optional<Region> faces_of(const Key &key) const;

  /// A key of `Material` or `Boundary` subsections. `axis` picks from a key with one per axis.
  Coefficient coefficient(const Key &key, int axis = 0) const;
  /// The same for all axes of a key whose name ends in " x/y/z".
  VectorCoefficient vector_coefficient(const Key &key) const;

  /// The lines that set a key, in order.
  std::vector<Setting> settings(const Key &key, int axis = 0) const;

  /// The same for a key whose value is not an expression.
  std::vector<Text> texts(const Key &key) const;
  /// The numbers in such a value, with commas between them.
  std::vector<double> numbers(const Text &text) const;
  /// A key of the subsection `Initial values`, if it is set. It may depend on the position.
  std::optional<Expression> initial_value(const Key &key) const { return initial_value(key.name); }
  /// Whether a key of the subsection `Model` is set.
  bool is_set(const Key &key) const;

  /// A subsection such as `Well NAME`, whose keys need not all be set.
  struct Item {
    std::string name;   ///< From its title.
    std::string origin; ///< For messages.
    /// The value of a key, if it is set.
    std::function<std::optional<Expression>(const Key &)> value;
    /// The same for a key with one number per axis.
    std::function<std::optional<Coordinates>(const Key &)> point;
  };
  /// The subsections with this first word, in order.
  std::vector<Item> items(const std::string &section) const;

  /// A number of the subsection `Model`.
  double number(const Key &key) const;
  /// A function of the position of the subsection `Model`, if it is set or has a default.
  std::optional<Expression> expression(const Key &key) const;

  /// What the subsection `Initial values` gives for a field or a component, at the start time.
  std::optional<Expression> initial_value(const std::string &name) const;

  /// One number per axis of the subsection `Model`, or zeros if the value is 0.
  Coordinates numbers(const Key &key) const;
  /// A switch of the subsection `Model`.
  bool flag(const Key &key) const;
  /// A switch that may also be a further `word`, for which it gives nothing.
  std::optional<bool> flag_or(const Key &key, const std::string &word) const;
  /// The index among `words` of a key of the subsection `Model`. Throws if it is none of them.
  std::size_t choice(const Key &key, const std::vector<std::string> &words) const;
  /// Where a key of the subsection `Model` is set.
  std::string origin(const Key &key) const;

  /// Warns of what is legal but doubtful. `origin` is that of a key or an Expression.
  void warn(const std::string &origin, const std::string &message) const;

  /// Tells whether a value is used. If it is not, before or after any stage, `message` is a
  /// warning.
  void report_use(const std::string &origin, bool is_used, const std::string &message) const;

  /// Throws an InputError that points at a subsection, for a fault that only the physics can see.
  void refuse(const std::string &subsection, const std::string &message) const;

  /// @cond INTERNAL
  /// With `anything`, missing regions and numbers are made up, to learn a physics' fields.
  Input(const internal::Section &root, const Regions &regions, int dimension, bool anything = false)
      : root_(&root), regions_(&regions), dimension_(dimension), anything_(anything) {}
  Input(const Input &) = delete;
  Input &operator=(const Input &) = delete;
  /// @endcond

private:
  Region needed(const std::string &name, const std::vector<Region::Kind> &kinds) const;
  Region region_of(const internal::Section &section) const;

  const internal::Section *root_;
  const Regions *regions_;
  int dimension_;
  bool anything_;
};

} // namespace multirate
