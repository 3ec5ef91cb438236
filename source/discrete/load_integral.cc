#include "discrete/load_integral.h"

#include "formula/nodes.h"

#include <multirate/problem/shape.h>

namespace multirate::internal {
namespace {

Box during(Box box, const Span &span) {
  constexpr double share = 1e-13; // keeps a switch at an end out of the box
  const double rim = share * (span.end - span.start);
  const double t = span.start + span.margin;
  box[time_variable] =
      span.is_instant() ? Interval{t, t} : Interval{span.start + rim, span.end - rim};
  return box;
}

bool is_zero(const Enclosure &enclosure) {
  return enclosure.range.lower == 0 && enclosure.range.upper == 0;
}

} // namespace

template <int dim>
LoadIntegral<dim>::LoadIntegral(const Discretization<dim> &discrete, const Description::Load &load,
                                std::vector<Patch<dim>> patches)
    : discrete_(discrete), load_(load), space_(view_of(discrete, load.test)),
      patches_(std::move(patches)),
      cube_rules_(discrete.quadrature(Accuracy::error, {load.test}, true)),
      plain_(discrete.quadrature(Accuracy::data, {load.test})), projected_(cube_rules_) {
  for (const Patch<dim> &patch : patches_)
    boxes_.push_back(cube_of(patch, {0, 0}, 1).bounds());
}

template <int dim>
Cube LoadIntegral<dim>::cube_of(const Patch<dim> &patch, const Span &span, int n_points) const {
  const int face = patch[patch.finer].face;
  const bool is_point = patch.kind == Patch<dim>::Kind::point;
  const int m = is_point ? 0 : dim - (face >= 0 ? 1 : 0);
  const CellShape<dim> shape = discrete_.geometry().shape(patch[patch.finer].cell);
  Cube cube{m + (span.is_instant() ? 0 : 1), {}, {}, shape.bulges != nullptr};
  std::fill_n(cube.n_points.begin(), m, space_->degree() + static_cast<int>(Accuracy::error));
  cube.n_points[m] = n_points;
  cube.map = [=, &rules = *cube_rules_, &patch](const Event &s) {
    const Coordinates x =
        coordinates(shape.map(is_point ? patch.unit : rules.from_cube(face, s)).point);
    return Event{x[0], x[1], x[2], span.start + span.margin + s[m] * (span.end - span.start)};
  };
  return cube;
}

template <int dim>
double LoadIntegral<dim>::scale_of(const Node &formula, const std::vector<Span> &spans) const {
  // A bound may be far too large, so this takes true values.
  double scale = 0;
  for (const Box &box : boxes_) {
    Event centre{0, 0, 0, (spans.front().start + spans.back().end) / 2};
    for (int d = 0; d < dim; ++d)
      centre[d] = (box[d].lower + box[d].upper) / 2;
    const double size = std::abs(evaluate(formula, centre.data()));
    scale = std::isfinite(size) ? std::max(scale, size) : scale;
  }
  return scale;
}

template <int dim>
double LoadIntegral<dim>::value(const Event &at, const Span &span) {
  place_.x = {at[0], at[1], at[2]};
  const bool shifts =
      expression_ != nullptr && (!expression_->formula() || expression_->formula()->may_jump);
  const double t = span.is_instant() && !shifts ? span.start : at[time_variable];
  const double result = expression_ != nullptr ? (*expression_)(place_.x, t)
                                               : load_.coefficient.function_share(place_);
  if (std::abs(result) > largest_) {
    largest_ = std::abs(result);
    peak_ = place_.x;
  }
  return result;
}

template <int dim>
void LoadIntegral<dim>::add(const Expression *expression, const std::vector<Span> &spans,
                            int n_points, double *columns, Warnings &warnings) {
  const DofLayout &layout = *space_->layout();
  expression_ = expression;
  const Node *formula = expression != nullptr ? expression->formula().get() : nullptr;
  scale_ = layout.ranks.max(formula != nullptr && formula->a ? scale_of(*formula, spans) : 0);
  largest_ = 0;
  accurate_ = true;
  n_columns_ = spans.size() * n_points;
  sums_.assign(n_columns_ * layout.n_local(), 0);
  layout.ranks.together([&] {
    for (std::size_t index = 0; index < patches_.size(); ++index)
      add_patch(index, spans, n_points);
  });
  if (layout.ranks.any(!accurate_))
    warnings.add(expression != nullptr ? expression->origin() : "",
                 "this load varies too fast to be integrated accurately, or is not "
                 "bounded. Use shorter steps or smaller cells there, or smooth it.");
  std::vector<double> local(layout.n_local());
  for (std::size_t j = 0; j < n_columns_; ++j) {
    for (std::size_t i = 0; i < local.size(); ++i)
      local[i] = sums_[i * n_columns_ + j];
    layout.collect(local, columns + j * layout.n_owned());
  }
  sums_ = {};
}

template <int dim>
void LoadIntegral<dim>::add_patch(std::size_t index, const std::vector<Span> &spans, int n_points) {
  const Patch<dim> &patch = patches_[index];
  const Node *formula = expression_ != nullptr ? expression_->formula().get() : nullptr;
  const bool constant = expression_ != nullptr && expression_->constant();
  const int n_in_space = space_->degree() + static_cast<int>(Accuracy::data);
  const Box whole =
      during(boxes_[index], {spans.front().start + spans.front().margin, spans.back().end});
  if (formula != nullptr && spans.size() > 1 && is_zero(enclose(*formula, whole)))
    return;
  plain_.reinit(patch);
  place_ = plain_.place(0);

  // For each point of either rule, the factor of each column.
  std::vector<double> plain;
  std::vector<double> projected;
  for (std::size_t k = 0; k < spans.size(); ++k) {
    const Span &span = spans[k];
    const Datum datum{formula, [&](const Event &at) { return value(at, span); }, scale_};
    const int n = span.is_instant() ? n_in_space : std::min(n_points, n_in_space);
    if (constant || patch.piece != nullptr ||
        (formula != nullptr ? is_plain(*formula, during(boxes_[index], span), n, scale_)
                            : is_plain(datum, cube_of(patch, span, n_points)))) {
      sample(span, k * n_points, n_points, plain);
      continue;
    }
    const Projection projection = project(datum, cube_of(patch, span, n_points));
    accurate_ = accurate_ && projection.accurate;
    const std::size_t n_space = projection.values.size() / (span.is_instant() ? 1 : n_points);
    projected.resize(n_space * n_columns_);
    for (std::size_t q = 0; q < n_space; ++q)
      for (int i = 0; i < n_points; ++i)
        projected[q * n_columns_ + k * n_points + i] =
            projection.values[span.is_instant() ? q : i * n_space + q];
  }
  add_tested(plain_, plain);
  if (!projected.empty())
    projected_.reinit(patch);
  add_tested(projected_, projected);
}

/// Writes the factors of a span's columns, from `first` on, at the plain Gauss points.
template <int dim>
void LoadIntegral<dim>::sample(const Span &span, std::size_t first, int n_points,
                               std::vector<double> &factors) {
  factors.resize(plain_.size() * n_columns_);
  const std::vector<double> &nodes = gauss_rule(n_points).points;
  for (int q = 0; q < plain_.size(); ++q) {
    const Coordinates x = plain_.place(q).x;
    for (int i = 0; i < n_points; ++i)
      factors[q * n_columns_ + first + i] = value(
          {x[0], x[1], x[2], span.start + span.margin + nodes[i] * (span.end - span.start)}, span);
  }
}

template <int dim>
void LoadIntegral<dim>::add_tested(PatchValues<dim> &values, const std::vector<double> &factors) {
  for (int q = 0; q < static_cast<int>(factors.size() / n_columns_); ++q) {
    const double *own = &factors[q * n_columns_];
    if (std::all_of(own, own + n_columns_, [](double factor) { return factor == 0; }))
      continue;
    FieldSlots<dim> slots{};
    try {
      load_.kernel(values.place(q), slots);
    } catch (const MissingNormal &error) {
      throw InputError(load_.coefficient.origin(), error.what());
    } catch (const NotLinear &) {
      discrete_.system().refuse_form(load_.test.field, ". Multiply each part of the load by it");
    }
    values.test(space_, slots, q, [&](int dof, double share) {
      for (std::size_t j = 0; share != 0 && j < n_columns_; ++j)
        sums_[dof * n_columns_ + j] += share * own[j];
    });
  }
}

template <int dim>
Coordinates LoadIntegral<dim>::peak() const {
  return discrete_.system().ranks.where_largest(largest_, peak_);
}

template <int dim>
std::vector<Coordinates> LoadIntegral<dim>::samples() const {
  std::vector<Coordinates> centres;
  for (const Patch<dim> &patch : patches_) {
    const Event centre = cube_of(patch, {0, 0}, 1).map({0.5, 0.5, 0.5, 0.5});
    centres.push_back({centre[0], centre[1], centre[2]});
  }
  return spread_sample(centres, discrete_.system().ranks);
}

template class LoadIntegral<1>;
template class LoadIntegral<2>;
template class LoadIntegral<3>;

} // namespace multirate::internal
