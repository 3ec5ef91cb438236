#include "discrete/point_operator.h"

#include "base/text.h"
#include "discrete/operand_values.h"
#include "discrete/terms.h"
#include "space/assembly.h"
#include "space/patch_loop.h"
#include "space/patch_product.h"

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
auto PointOperator<dim>::gather(const Instants &instants) const -> Gathered {
  Gathered result;
  for (std::size_t i = 0; i < term_.operands.size(); ++i) {
    const SpaceView<dim> space = view_of(discrete_, term_.operands[i]);
    // Fields that share a space, as a projection and its source do, also share a source.
    Origin &origin = result.origins.emplace_back(
        Origin{index_in(result.sources, {space},
                        [](const Source &a, const Source &b) { return a.space == b.space; })});
    // On a rank without unknowns of the field, the addresses do not tell the columns apart.
    const bool may_share = discrete_.system().ranks.size() == 1;
    for (const double *column : instants.columns[i])
      origin.columns.push_back(index_in(result.sources[origin.source].columns, column,
                                        [=](auto a, auto b) { return may_share && a == b; }));
    result.n_slots += space.n_slots();
  }
  for (Source &source : result.sources) {
    const int n = source.space->n_components();
    const std::size_t n_nodes = source.space->node_numbers().size();
    const std::size_t width = source.width();
    source.values.resize(n_nodes * width);
    for (std::size_t j = 0; j < source.columns.size(); ++j) {
      const std::vector<double> local = source.space->layout()->spread(source.columns[j]);
      for (std::size_t node = 0; node < n_nodes; ++node)
        for (int c = 0; c < n; ++c)
          source.values[node * width + j * n + c] = local[node * n + c];
    }
  }
  return result;
}

template <int dim>
inline void PointOperator<dim>::combine(const Instants::Instant &instant, const Gathered &gathered,
                                        const std::vector<std::vector<Jet>> &fields, int q,
                                        double *slots) {
  constexpr int per_component = slots_per_component(dim);
  for (std::size_t i = 0; i < gathered.origins.size(); ++i) {
    const Origin &origin = gathered.origins[i];
    const Source &source = gathered.sources[origin.source];
    const int n = source.space->n_components();
    const Jet *jets = &fields[origin.source][std::size_t{1} * q * source.width()];
    for (int c = 0; c < n; ++c, slots += per_component) {
      Jet sum{};
      for (const auto &[column, weight] : instant.operands[i])
        for (int k = 0; k < 4; ++k)
          sum[k] += weight * jets[origin.columns[column] * n + c][k];
      std::copy_n(sum.begin(), per_component, slots);
    }
  }
}

template <int dim>
void PointOperator<dim>::integrate(const Instants &instants, const Gathered &gathered,
                                   PatchValues<dim> &values, std::vector<double> &share) const {
  constexpr int per_component = slots_per_component(dim);
  thread_local struct Work {
    JetTable shapes;
    std::vector<std::vector<Jet>> fields; ///< Of each source.
    std::vector<Jet> fluxes;
    std::vector<double> inputs;
  } storage;
  Work &work = storage;
  const auto tabulate = [&](const SpaceView<dim> &space) {
    work.shapes.fill(values.shapes_at(space, 0), values.size(), per_component, space->n_shapes());
  };
  work.fields.resize(std::max(work.fields.size(), gathered.sources.size()));
  for (std::size_t s = 0; s < gathered.sources.size(); ++s) {
    const Source &source = gathered.sources[s];
    tabulate(source.space);
    work.shapes.evaluate(source.values.data(), source.space.nodes(values.patch()), source.width(),
                         work.fields[s]);
  }

  const int n = test_->n_components();
  const int width = n * static_cast<int>(instants.results.size());
  const std::optional<double> constant = factor_.constant();
  work.inputs.resize(gathered.n_slots);
  work.fluxes.assign(std::size_t{1} * values.size() * width, {});
  FieldSlots<dim> slots{};
  for (int q = 0; q < values.size(); ++q) {
    Place at = values.place(q);
    at.refuses_jumps = instants.refuses_jumps;
    at.is_from_rest = discrete_.description().rest;
    const long record = discrete_.records() != nullptr ? discrete_.records()->find(values, q) : -1;
    for (const Instants::Instant &instant : instants.list) {
      at.time = instant.time;
      at.history = record < 0 || instant.history == nullptr ? nullptr : instant.history + record;
      combine(instant, gathered, work.fields, q, work.inputs.data());
      term_.value(at, work.inputs, slots);
      const double scale = values.weight(q) * (constant ? *constant : factor_(at.x, at.time));
      for (const auto &[row, weight] : instant.test)
        for (int c = 0; c < n; ++c)
          for (int k = 0; k < per_component; ++k)
            work.fluxes[q * width + row * n + c][k] +=
                scale * weight * slots[value_slot(dim, c) + k];
    }
  }
  tabulate(test_);
  work.shapes.test(work.fluxes, width, share);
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
  const Gathered gathered = gather(instants);
  const std::size_t width = test_->n_components() * instants.results.size();
  std::vector<double> sums(test_->node_numbers().size() * width);
  const auto compute = [&](PatchValues<dim> &values, std::vector<double> &share) {
    integrate(instants, gathered, values, share);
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
