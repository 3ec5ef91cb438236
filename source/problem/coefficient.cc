#include <multirate/problem/coefficient.h>

#include <multirate/base/error.h>

#include "formula/formula.h"
#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

namespace multirate {

namespace {

/// Up to so many regions are searched one by one.
constexpr std::size_t few_pieces = 16;

bool jumps_in_arguments(const internal::Node &node) {
  using Op = internal::Node::Op;
  if (!node.uses_arguments || !node.may_jump)
    return false;
  const auto jumps = [](const internal::Formula &part) {
    return part && jumps_in_arguments(*part);
  };
  return node.op == Op::less || node.op == Op::less_equal || node.op == Op::equal ||
         node.op == Op::floor || jumps(node.a) || jumps(node.b) || jumps(node.c);
}

/// A residual is called for each test slot with the same arguments, so each thread keeps its last
/// evaluation of a law. Two places are told apart by a serial number, which the place of that
/// evaluation holds in its memory under the owner 0.
struct LastEvaluation {
  bool answers(long id, const Place &at, std::initializer_list<double> given,
               bool derivatives) const {
    const int index = mark_of(at);
    return index < at.memory.size && at.memory.entries[index].value == serial && owner == id &&
           result.size() == 1 + (derivatives ? given.size() : 0) &&
           std::equal(given.begin(), given.end(), arguments.begin(), arguments.end());
  }

  void sign(long id, const Place &at) {
    owner = id;
    ++serial;
    if (const int index = mark_of(at); index < at.memory.room) {
      at.memory.entries[index] = {0, serial};
      at.memory.size += index == at.memory.size ? 1 : 0;
    }
  }

  /// The index of the serial number in a place's memory, or of the first free entry.
  static int mark_of(const Place &at) {
    int index = 0;
    while (index < at.memory.size && at.memory.entries[index].owner != 0)
      ++index;
    return index;
  }

  long owner = 0; ///< The coefficient's id.
  double serial = 0;
  std::vector<double> arguments, result;
};

} // namespace

struct Coefficient::Data {
  struct Piece {
    Region region;
    Expression value;
    bool adds;
  };

  Expression elsewhere;
  std::function<double(const Place &)> function; ///< Stands in for `elsewhere`.
  std::vector<Piece> pieces;
  bool required = false;

  /// For each cell, the pieces that may count there. Made at the first use of many pieces.
  struct Index {
    std::once_flag made;
    std::vector<std::vector<int>> pieces_of_cell;
  };
  std::shared_ptr<Index> index{};

  const std::vector<int> &pieces_of(unsigned int cell) const {
    auto &lists = index->pieces_of_cell;
    std::call_once(index->made, [&] {
      for (int i = 0; i < static_cast<int>(pieces.size()); ++i)
        for (const unsigned int member : pieces[i].region.touched_cells()) {
          lists.resize(std::max<std::size_t>(lists.size(), member + 1));
          if (!pieces[i].adds && pieces[i].region.kind() == Region::Kind::cells)
            lists[member].clear();
          lists[member].push_back(i);
        }
    });
    static const std::vector<int> none;
    return cell < lists.size() ? lists[cell] : none;
  }

  /// Calls `visit` for each expression that adds to the value, and returns whether the function
  /// does.
  template <typename Visit>
  bool for_each(const Place &at, const Visit &visit) const {
    const std::vector<int> *list = pieces.size() > few_pieces ? &pieces_of(at.cell) : nullptr;
    for (std::size_t i = list != nullptr ? list->size() : pieces.size(); i-- > 0;)
      if (const Piece &piece = pieces[list != nullptr ? (*list)[i] : i];
          piece.region.contains(at.cell, at.face)) {
        visit(piece.value);
        if (!piece.adds)
          return false;
      }
    if (required && at.beyond.face >= 0) {
      Place beyond = at.from_beyond();
      beyond.beyond = {};
      return for_each(beyond, visit);
    }
    visit(elsewhere);
    return function != nullptr;
  }

  static double value_of(const Expression &expression, const Place &at,
                         const std::vector<double> &arguments) {
    if (std::isnan(at.time) && expression.depends_on_time())
      throw InputError(expression.origin(), "a coefficient of a linear term may not depend on "
                                            "t. Write the term as a residual.");
    if (!arguments.empty() && expression.n_arguments() > 0 &&
        expression.n_arguments() != arguments.size())
      throw std::invalid_argument(expression.origin() +
                                  ": a term must pass all arguments of this key.");
    if (at.refuses_jumps && expression.formula() && jumps_in_arguments(*expression.formula()))
      throw InputError(
          expression.origin(),
          "this value switches with the solution, so the equations may have no solution at all. "
          "Smooth the switch, as with tanh");
    return expression(at.x, at.time, arguments.empty() ? nullptr : arguments.data());
  }

  double evaluate(const Place &at, const std::vector<double> &arguments) const {
    double sum = 0;
    const bool has_function = for_each(at, [&](const Expression &expression) {
      sum += expression.constant() ? *expression.constant() : value_of(expression, at, arguments);
    });
    return has_function ? sum + function(at) : sum;
  }

  /// The expression that alone gives the value, if that is quick to find. Most materials are a
  /// number in each of a few regions, and a residual asks for them at each point and instant.
  const Expression *sole_expression(const Place &at) const {
    if (pieces.size() > few_pieces)
      return nullptr;
    for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece)
      if (piece->region.contains(at.cell, at.face))
        return piece->adds ? nullptr : &piece->value;
    return function ? nullptr : &elsewhere;
  }

  /// A central difference. The argument's unit is unknown, so the step is searched for: it should
  /// change the value by about 1e-5 of itself. One-sided where the other side is out of range, or
  /// past a jump.
  double slope(const Place &at, std::vector<double> arguments, std::size_t i, double value) const {
    constexpr double aim = 1e-5;
    constexpr double least = 1e-8; // past these changes, round-off or curvature spoils the slope
    constexpr double most = 1e-3;
    constexpr double leap = 1e4; // of the step, from one attempt to the next
    const double centre = arguments[i];
    const auto shifted = [&](double step) -> std::pair<double, double> {
      arguments[i] = centre + step;
      try {
        return {arguments[i], evaluate(at, arguments)};
      } catch (const InputError &) {
        return {centre, value};
      }
    };
    const auto on_this_branch = [&](double step) -> std::pair<double, double> {
      const auto [argument, result] = shifted(step);
      const double change = std::abs(result - value); // across a jump, no step makes it smaller
      if (change > most * std::abs(value) &&
          std::abs(shifted(step / 8).second - value) > change / 2)
        return {centre, value};
      return {argument, result};
    };
    double step = aim * (centre == 0 ? 1 : std::abs(centre));
    double result = 0;
    for (int attempt = 0; attempt < 5; ++attempt) {
      const auto [right, high] = on_this_branch(step);
      const auto [left, low] = on_this_branch(-step);
      result = right > left ? (high - low) / (right - left) : 0;
      const double change =
          std::max(std::abs(high - value), std::abs(low - value)) / std::abs(value);
      if (value == 0 || (change > least && change < most))
        break;
      step *= right > left ? std::clamp(aim / change, 1 / leap, leap) : 1 / leap;
    }
    return result;
  }

  template <typename Predicate>
  bool any(const Predicate &predicate) const {
    return predicate(elsewhere) ||
           std::any_of(pieces.begin(), pieces.end(),
                       [&](const Piece &piece) { return predicate(piece.value); });
  }
};

Coefficient::Coefficient(Expression everywhere)
    : data_(std::make_shared<Data>(Data{std::move(everywhere), {}, {}})) {}

Coefficient::Coefficient(std::function<double(const Place &)> function)
    : data_(std::make_shared<Data>(Data{0, std::move(function), {}})) {}

Coefficient Coefficient::required(std::function<double(const Place &)> refuse) {
  Coefficient result(std::move(refuse));
  result.data_->required = true;
  return result;
}

long Coefficient::new_id() {
  static std::atomic<long> last = 0;
  return ++last;
}

Coefficient &Coefficient::append(const Region &region, Expression value, bool adds) {
  if (region.kind() == Region::Kind::points)
    throw InputError(value.origin(), "'" + region.name() + "' holds points, which have no area " +
                                         "to carry this value. Use a region of faces.");
  if (data_.use_count() > 1)
    data_ = std::make_shared<Data>(*data_);
  data_->pieces.push_back({region, std::move(value), adds});
  data_->index = std::make_shared<Data::Index>();
  id_ = new_id();
  return *this;
}

Coefficient &Coefficient::set(const Region &region, Expression value) {
  return append(region, std::move(value), false);
}

Coefficient &Coefficient::add(const Region &region, Expression value) {
  return append(region, std::move(value), true);
}

double Coefficient::evaluate_and_remember(const Place &at) const {
  const Expression *sole = data_->sole_expression(at);
  const double value =
      sole != nullptr && sole->constant() ? *sole->constant() : data_->evaluate(at, {});
  if (at.memory.size < at.memory.room)
    at.memory.entries[at.memory.size++] = {id_, value};
  return value;
}

const std::vector<double> &Coefficient::linearize(const Place &at,
                                                  std::initializer_list<double> arguments,
                                                  bool derivatives) const {
  thread_local LastEvaluation last;
  if (last.answers(id_, at, arguments, derivatives))
    return last.result;
  last.owner = 0; // in case that this throws
  last.arguments = arguments;
  last.result.assign(1, data_->evaluate(at, last.arguments));
  for (std::size_t i = 0; derivatives && i < arguments.size(); ++i)
    last.result.push_back(data_->slope(at, last.arguments, i, last.result[0]));
  last.sign(id_, at);
  return last.result;
}

std::vector<const Expression *> Coefficient::parts(const Place &at) const {
  std::vector<const Expression *> result;
  const bool has_function = data_->for_each(at, [&](const Expression &expression) {
    if (expression.constant() != 0.0)
      result.push_back(&expression);
  });
  if (has_function)
    result.push_back(nullptr);
  return result;
}

std::vector<const Expression *> Coefficient::all_parts() const {
  std::vector<const Expression *> result{nullptr, &data_->elsewhere};
  for (const Data::Piece &piece : data_->pieces)
    result.push_back(&piece.value);
  return result;
}

double Coefficient::function_share(const Place &at) const {
  return *Expression(data_->function(at)).constant();
}

bool Coefficient::is_zero() const {
  return !data_->function && !data_->any([](const Expression &e) { return e.constant() != 0.0; });
}

bool Coefficient::depends_on_time() const {
  return data_->any(std::mem_fn(&Expression::depends_on_time));
}

bool Coefficient::depends_on_solution() const {
  return data_->any(std::mem_fn(&Expression::n_arguments));
}

std::string Coefficient::origin() const {
  return (data_->pieces.empty() ? data_->elsewhere : data_->pieces.back().value).origin();
}

std::optional<Region> Coefficient::support() const {
  std::optional<Region> result;
  if (!data_->function && data_->elsewhere.constant() == 0.0)
    for (const Data::Piece &piece : data_->pieces)
      result = result ? *result | piece.region : piece.region;
  return result;
}

} // namespace multirate
