#include "discrete/point_operator.h"

#include "base/text.h"
#include "discrete/operand_values.h"
#include "discrete/terms.h"
#include "space/assembly.h"
#include "space/patch_loop.h"

namespace multirate::internal {
namespace {

/// The index of an item in a list, to which it is added if it is new.
template <typename Item, typename Same>
int index_in(std::vector<Item> &list, const Item &item, const Same &same) {
  const auto found =
      std::find_if(list.begin(), list.end(), [&](const Item &other) { return same(item, other); });
  const auto index = static_cast<int>(found - list.begin());
  if (found == list.end())
    list.push_back(item);
  return index;
}

} // namespace

template <int dim>
PointOperator<dim>::PointOperator(const Discretization<dim> &discrete,
                                  const Description::Residual &term, Patches patches,
                                  Expression factor)
    : discrete_(discrete), term_(term), test_(view_of(discrete, term.test)),
      patches_(std::move(patches)), factor_(std::move(factor)) {
  std::vector<Operand> fields = term.operands;
  fields.push_back(term.test);
  quadrature_ = discrete.records() != nullptr ? discrete.records()->rule()
                                              : discrete.quadrature(Accuracy::form, fields);
  for (const Operand &operand : fields)
    if (const FieldSpace<dim> &space = discrete.space(operand.field); operand.part < 0)
      unit_shapes_[&space].fill(quadrature_->table(space, -1, false).data(),
                                static_cast<int>((*quadrature_)[-1].points.size()),
                                slots_per_component(dim), space.n_shapes());
  if (!term.reactions_on)
    return;
  const std::vector<bool> marked = test_->nodes_on(term.reactions_on->node_regions());
  const std::vector<int> &fixed = discrete.system().fields[term.test.field].fixed;
  for (int dof = 0; dof < test_->layout()->n_owned(); ++dof)
    if (!marked[dof / test_->n_components()] ||
        !std::binary_search(fixed.begin(), fixed.end(), dof))
      left_out_.push_back(dof);
}

template <int dim>
std::vector<std::vector<int>> PointOperator<dim>::gather(Batch &batch) const {
  std::vector<int> sources; // of each operand
  std::vector<std::vector<int>> places;
  for (const Operand &operand : term_.operands) {
    const SpaceView<dim> space = view_of(discrete_, operand);
    // Fields that share a space, as a projection and its source do, also share a source.
    sources.push_back(index_in(batch.sources, {space}, [](const Source &a, const Source &b) {
      return a.space == b.space;
    }));
    // On a rank without unknowns of the field, the addresses do not tell the columns apart.
    const bool may_share = discrete_.system().ranks.size() == 1;
    places.emplace_back();
    for (const double *column : batch.instants.columns[places.size() - 1])
      places.back().push_back(jet_size * space->n_components() *
                              index_in(batch.sources[sources.back()].columns, column,
                                       [=](auto a, auto b) { return may_share && a == b; }));
    batch.n_slots += space.n_slots();
  }
  for (Source &source : batch.sources) {
    const int n = source.space->n_components();
    const std::size_t n_nodes = source.space->node_numbers().size();
    const std::size_t width = source.width();
    source.first = jet_size * batch.n_jets;
    batch.n_jets += source.width();
    source.values.resize(n_nodes * width);
    for (std::size_t j = 0; j < source.columns.size(); ++j) {
      const std::vector<double> local = source.space->layout()->spread(source.columns[j]);
      for (std::size_t node = 0; node < n_nodes; ++node)
        for (int c = 0; c < n; ++c)
          source.values[node * width + j * n + c] = local[node * n + c];
    }
  }
  for (std::size_t i = 0; i < places.size(); ++i)
    for (int &place : places[i])
      place += batch.sources[sources[i]].first;
  return places;
}

/// A form's operands, and the factors of the test function that it gives, lie instant after
/// instant.
template <int dim>
void PointOperator<dim>::plan_mixtures(Batch &batch,
                                       const std::vector<std::vector<int>> &places) const {
  const int n = test_->n_components();
  std::vector<std::vector<Mixture::Share>> results(n * batch.instants.results.size());
  std::vector<Mixture::Share> shares;
  int operand_slot = 0;
  int test_slot = 0;
  for (const Instants::Instant &instant : batch.instants.list) {
    for (std::size_t i = 0; i < places.size(); ++i)
      for (int c = 0; c < discrete_.space(term_.operands[i].field).n_components(); ++c) {
        shares.clear();
        for (const auto &[column, weight] : instant.operands[i])
          shares.push_back({places[i][column] + c * jet_size, weight});
        batch.to_instants.add(operand_slot, shares);
        operand_slot += slots_per_component(dim);
      }
    for (int c = 0; c < n; ++c, test_slot += slots_per_component(dim))
      for (const auto &[row, weight] : instant.test)
        results[row * n + c].push_back({test_slot, weight});
  }
  for (int j = 0; j < static_cast<int>(results.size()); ++j)
    batch.to_results.add(j * jet_size, results[j]);
}

template <int dim>
void PointOperator<dim>::tabulate(const SpaceView<dim> &space, PatchValues<dim> &values,
                                  const PointRows &axes, JetTable &shapes) const {
  if (space.part < 0 && values.patch().kind == Patch<dim>::Kind::cell)
    shapes.map(unit_shapes_.at(space.space), axes, dim);
  else
    shapes.fill(values.shapes_at(space, 0), values.size(), slots_per_component(dim),
                space->n_shapes());
}

template <int dim>
void PointOperator<dim>::apply_form(const Batch &batch, const PatchValues<dim> &values,
                                    const PointRows &operands, PointRows &factors) const {
  const int n = test_.n_slots();
  const bool is_scaled = factor_.constant() != 1.0;
  for (int q = 0; q < values.size(); ++q) {
    Place at = values.place(q);
    at.refuses_jumps = batch.instants.refuses_jumps;
    at.is_from_rest = discrete_.description().rest;
    const long record = discrete_.records() != nullptr ? discrete_.records()->find(values, q) : -1;
    const double *in = operands[q];
    double *out = factors[q];
    for (const Instants::Instant &instant : batch.instants.list) {
      at.time = instant.time;
      at.history = record < 0 || instant.history == nullptr ? nullptr : instant.history + record;
      term_.value(at, {in, batch.n_slots}, {out, n});
      if (is_scaled)
        std::for_each(out, out + n, [factor = factor_(at.x, at.time)](double &f) { f *= factor; });
      in += batch.n_slots;
      out += n;
    }
  }
}

template <int dim>
void PointOperator<dim>::integrate(const Batch &batch, PatchValues<dim> &values,
                                   std::vector<double> &share) const {
  thread_local struct Work {
    JetTable test_shapes, other_shapes;
    PointRows axes, columns, operands, factors, results;
    std::vector<double> weights;
  } storage;
  Work &work = storage;
  const int n_points = values.size();
  const auto n_instants = static_cast<int>(batch.instants.list.size());
  const int width = test_->n_components() * static_cast<int>(batch.instants.results.size());
  work.axes.resize(n_points, dim * jet_size);
  work.columns.resize(n_points, batch.n_jets * jet_size);
  work.operands.resize(n_points, n_instants * batch.n_slots);
  work.factors.resize(n_points, n_instants * test_.n_slots());
  work.results.resize(n_points, width * jet_size);
  work.weights.resize(n_points);
  for (int q = 0; q < n_points; ++q) {
    work.weights[q] = values.weight(q);
    const dealii::Tensor<2, dim> &inverse = values.points(Side::near).inverse_jacobian[q];
    for (int k = 0; k < dim * dim; ++k)
      work.axes[q][k / dim * jet_size + 1 + k % dim] = inverse[k / dim][k % dim];
  }

  tabulate(test_, values, work.axes, work.test_shapes);
  for (const Source &source : batch.sources) {
    if (!(source.space == test_))
      tabulate(source.space, values, work.axes, work.other_shapes);
    (source.space == test_ ? work.test_shapes : work.other_shapes)
        .evaluate(source.values.data(), source.space.nodes(values.patch()), source.width(),
                  work.columns, source.first);
  }
  batch.to_instants.apply(work.columns, work.operands);
  apply_form(batch, values, work.operands, work.factors);
  batch.to_results.apply(work.factors, work.results);
  work.test_shapes.test(work.results, work.weights, width, share);
}

template <int dim>
void PointOperator<dim>::scatter(const std::vector<double> &sums,
                                 const std::vector<double *> &results) const {
  const DofLayout &layout = *test_->layout();
  const int n = layout.n_components;
  for (std::size_t j = 0; j < results.size(); ++j) {
    std::vector<double> local(layout.n_local());
    for (std::size_t node = 0; node < test_->node_numbers().size(); ++node)
      for (int c = 0; c < n; ++c)
        local[node * n + c] = sums[(node * results.size() + j) * n + c];
    std::vector<double> kept;
    for (const int dof : left_out_)
      kept.push_back(results[j][dof]);
    layout.collect(std::move(local), results[j]);
    for (std::size_t k = 0; k < kept.size(); ++k)
      results[j][left_out_[k]] = kept[k];
  }
}

template <int dim>
void PointOperator<dim>::add_residual(const Instants &instants) {
  if (n_residuals_ < 2 && ++n_residuals_ == 2)
    geometry_ = store_geometry(*patches_, quadrature_);
  Batch batch{instants};
  plan_mixtures(batch, gather(batch));
  const std::size_t width = test_->n_components() * instants.results.size();
  std::vector<double> sums(test_->node_numbers().size() * width);
  const auto compute = [&](PatchValues<dim> &values, std::vector<double> &share) {
    integrate(batch, values, share);
  };
  const auto add = [&](const Patch<dim> *first, const std::vector<double> *shares, std::size_t n) {
    for (std::size_t k = 0; k < n; ++k) {
      const int *nodes = test_.nodes(first[k]);
      for (int i = 0; i < test_->n_shapes(); ++i)
        for (std::size_t j = 0; j < width; ++j)
          sums[nodes[i] * width + j] += shares[k][i * width + j];
    }
  };
  discrete_.system().ranks.together([&] {
    for_each_patch<std::vector<double>>(*patches_, quadrature_, geometry_, compute, add);
  });
  scatter(sums, instants.results);
}

template <int dim>
auto PointOperator<dim>::jacobians(double t, const Columns &state) -> Matrices {
  const OperandValues<dim> operands(discrete_, term_.operands, state);
  const auto integrand = [&](PatchValues<dim> &values, int q, SlotPairs derivatives) {
    thread_local std::vector<double> inputs;
    inputs.resize(operands.n_slots());
    operands.evaluate(values, q, inputs);
    const Place at = operands.place(values, q, t, false);
    try {
      term_.jacobian(at, inputs, derivatives);
    } catch (const NotLinear &) {
      discrete_.system().refuse_form(term_.test.field,
                                     ". Multiply each part of the residual by it");
    }
    if (const double factor = factor_(at.x, t); factor != 1)
      std::for_each(derivatives.data, derivatives.data + test_.n_slots() * operands.n_slots(),
                    [&](double &each) { each *= factor; });
  };
  std::vector<SpaceView<dim>> trials;
  for (std::size_t i = 0; i < state.size(); ++i)
    trials.push_back(operands.space(i));
  auto matrices =
      assemble_matrices<dim>(patches_, test_, trials, integrand, quadrature_, patterns_,
                             term_name(discrete_.system(), term_.test.field) +
                                 " has no finite derivative at t = " + to_text(t, 6) +
                                 ". Look for a division by zero, or a root or logarithm of a "
                                 "negative number, and check the initial values.");
  if (term_.reactions_on)
    for (auto &matrix : matrices)
      matrix = matrix->without_rows(left_out_);
  return matrices;
}

template class PointOperator<1>;
template class PointOperator<2>;
template class PointOperator<3>;

} // namespace multirate::internal
