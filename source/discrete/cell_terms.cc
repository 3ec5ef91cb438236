#include "discrete/cell_terms.h"

#include "algebra/inverse.h"
#include "base/parallel.h"
#include "base/threads.h"
#include "discrete/operand_values.h"

#include <deal.II/lac/full_matrix.h>

#include <numeric>
#include <random>

namespace multirate::internal {
namespace {

using Dense = dealii::FullMatrix<double>;

/// Numbers between 1 and 2 that no form makes cancel.
Vector arbitrary_slots(int n, std::mt19937 &random) {
  Vector slots(n);
  for (double &slot : slots)
    slot = 1 + static_cast<double>(random()) / std::mt19937::max();
  return slots;
}

/// One term, and what it does on any of its cells.
template <int dim>
class CellTerm {
public:
  CellTerm(const Discretization<dim> &discrete, const Description::Bilinear &term)
      : patches(discrete.patches(term.site, {term.test, term.trial})),
        quadrature(discrete.quadrature(Accuracy::form, {term.test, term.trial})),
        test(view_of(discrete, term.test)), trial(view_of(discrete, term.trial)),
        units_(test.n_slots() * test.n_slots()) {
    for (int i = 0; i < test.n_slots(); ++i)
      units_[i * test.n_slots() + i] = 1;
    std::mt19937 random;
    some_test_ = arbitrary_slots(test.n_slots(), random);
    some_trial_ = arbitrary_slots(trial.n_slots(), random);
  }

  /// A form on two functions that are as steep as the cell's own, summed over its points.
  double probe(const Description::Bilinear &form, const PatchGeometry<dim> &cell) const {
    const double diameter = cell.place(0).diameter;
    const auto steepened = [&](const Vector &given) {
      FieldSlots<dim> slots{};
      for (std::size_t k = 0; k < given.size(); ++k)
        slots[k] = k % slots_per_component(dim) == 0 ? given[k] : given[k] / diameter;
      return slots;
    };
    const FieldSlots<dim> v = steepened(some_test_);
    const FieldSlots<dim> w = steepened(some_trial_);
    double sum = 0;
    for (int q = 0; q < cell.size(); ++q) // no two points weigh the same, so changes cannot cancel
      sum += std::log(q + M_PI) *
             form.on_pairs(cell.place(q), {v.data(), test.n_slots()}, {w.data(), trial.n_slots()});
    return sum;
  }

  /// Adds Σ test ⊗ trial on a cell, for local vectors. The rows go node by node, and the columns
  /// component by component.
  void add_moments(const Patch<dim> &patch, const std::vector<Vector> &tests,
                   const std::vector<Vector> &trials, Dense &moments) const {
    const int m = test->n_components();
    const int n = trial->n_components();
    const int n_tests = test->n_shapes();
    const int n_trials = trial->n_shapes();
    thread_local Dense left;
    thread_local Dense right;
    left.reinit(tests.size(), n_tests * m, true);
    right.reinit(tests.size(), n * n_trials, true);
    const int *test_nodes = test.nodes(patch);
    const int *trial_nodes = trial.nodes(patch);
    for (std::size_t k = 0; k < tests.size(); ++k) {
      double *next = &left(k, 0);
      for (int i = 0; i < n_tests; ++i)
        for (int c = 0; c < m; ++c)
          *next++ = tests[k][test_nodes[i] * m + c];
      next = &right(k, 0);
      for (int c = 0; c < n; ++c)
        for (int j = 0; j < n_trials; ++j)
          *next++ = trials[k][trial_nodes[j] * n + c];
    }
    if (moments.empty())
      moments.reinit(left.n(), right.n());
    left.Tmmult(moments, right, true);
  }

  /// For each point and each slot of the test function, the slots of the trial function that goes
  /// with it.
  Vector weights_from(const Dense &moments, PatchValues<dim> &values) const {
    constexpr int per_component = slots_per_component(dim);
    Vector weights(values.size() * test.n_slots() * trial.n_slots());
    if (moments.empty())
      return weights;
    const int n = trial->n_shapes();
    const Dense shapes(values.size() * per_component, test->n_shapes(), values.shapes_at(test, 0));
    const Dense by_node(shapes.n(), test->n_components() * moments.n(), &moments(0, 0));
    Dense tested(shapes.m(), by_node.n());
    shapes.mmult(tested, by_node);
    double *next = weights.data();
    for (int q = 0; q < values.size(); ++q) {
      const double *trials = values.shapes_at(trial, q);
      for (int i = 0; i < test.n_slots(); ++i) {
        const double *row =
            &tested(q * per_component + i % per_component, i / per_component * moments.n());
        for (int j = 0; j < trial.n_slots(); ++j) {
          const double *first = row + j / per_component * n;
          *next++ = values.weight(q) *
                    std::inner_product(first, first + n, trials + j % per_component * n, 0.0);
        }
      }
    }
    return weights;
  }

  double weighted(const Description::Bilinear &form, const PatchGeometry<dim> &cell,
                  const Vector &weights) const {
    const int n = test.n_slots() * trial.n_slots();
    double sum = 0;
    for (int q = 0; q < cell.size(); ++q)
      sum += form.on_pairs(cell.place(q), units_, {&weights[q * n], n});
    return sum;
  }

  /// What a sum takes on a cell, at most.
  double bytes() const {
    const double n_points = (*quadrature)[-1].points.size();
    return sizeof(double) * test->n_components() * trial->n_components() *
           std::max(1.0 * test->n_shapes() * trial->n_shapes(), n_points * (dim + 1) * (dim + 1));
  }

  std::shared_ptr<const std::vector<Patch<dim>>> patches;
  std::shared_ptr<const SharedQuadrature<dim>> quadrature;
  SpaceView<dim> test, trial;

private:
  Vector units_, some_test_, some_trial_;
};

template <int dim>
class CellTermsOf : public CellTerms {
public:
  explicit CellTermsOf(const Discretization<dim> &discrete)
      : ranks_(discrete.system().ranks), forms_(discrete.description().bilinears) {
    for (int index = 0; index < static_cast<int>(forms_.size()); ++index)
      if (is_cell_term(forms_[index]))
        for (const Patch<dim> &patch :
             *terms_.try_emplace(index, discrete, forms_[index]).first->second.patches)
          cells_.push_back({index, &patch});
  }

  Cells all() const override {
    Cells result(cells_.size());
    std::iota(result.begin(), result.end(), 0);
    return result;
  }

  Cells changed_by(const Description &other, const Cells &among) override {
    std::vector<char> differs(among.size());
    for_each(among, [&](std::size_t k, const CellTerm<dim> &term, PatchValues<dim> &values) {
      Entry &cell = cells_[among[k]];
      if (!cell.geometry)
        values.reinit(*cell.patch);
      const PatchGeometry<dim> &geometry = cell.geometry ? *cell.geometry : values;
      if (std::isnan(cell.probe))
        cell.probe = term.probe(forms_[cell.term], geometry);
      differs[k] = term.probe(other.bilinears[cell.term], geometry) != cell.probe;
    });
    Cells result;
    for (std::size_t k = 0; k < among.size(); ++k)
      if (differs[k] != 0)
        result.push_back(among[k]);
    return result;
  }

  bool begin(const Cells &cells, int n_sums) override {
    double bytes = 0;
    std::map<int, Cells> by_term;
    for (const int index : cells) {
      by_term[cells_[index].term].push_back(index);
      bytes += n_sums * terms_.at(cells_[index].term).bytes();
    }
    constexpr double margin = 2; // the adjoint is still to come
    if (ranks_.any(!has_room(margin * bytes)))
      return false;
    n_sums_ = n_sums;
    for (const int index : cells)
      cells_[index].sums.resize(n_sums);
    for (const auto &term : terms_)
      if (ranks_.any(!by_term[term.first].empty()))
        begun_[term.first] = {by_term[term.first], std::vector<Pairs>(n_sums)};
    return true;
  }

  std::vector<int> terms() const override {
    std::vector<int> result;
    for (const auto &each : begun_)
      result.push_back(each.first);
    return result;
  }

  void add(int term, int sum, const Vector &test, const Vector &trial) override {
    constexpr std::size_t per_pass = 32; // over the cells
    Pairs &pairs = begun_.at(term).waiting[sum];
    pairs.tests.push_back(terms_.at(term).test->layout()->spread(test.data()));
    pairs.trials.push_back(terms_.at(term).trial->layout()->spread(trial.data()));
    if (pairs.tests.size() == per_pass)
      add_waiting(begun_.at(term), sum);
  }

  void end() override {
    for (auto &each : begun_) {
      for (int sum = 0; sum < n_sums_; ++sum)
        add_waiting(each.second, sum);
      find_weights(each.second.cells);
    }
  }

  Vector change(const Description &other, const Cells &cells) const override {
    Vector shares(cells.size() * n_sums_);
    for_each(cells, [&](std::size_t k, const CellTerm<dim> &term, PatchValues<dim> &) {
      const Entry &cell = cells_[cells[k]];
      for (int s = 0; s < n_sums_; ++s)
        shares[k * n_sums_ + s] =
            term.weighted(other.bilinears[cell.term], *cell.geometry, cell.sums[s].weights) -
            cell.sums[s].value;
    });
    Vector result(n_sums_);
    for (std::size_t k = 0; k < shares.size(); ++k)
      result[k % n_sums_] += shares[k];
    ranks_.sum(result);
    return result;
  }

private:
  struct Sum {
    Dense moments;  ///< Until the end.
    Vector weights; ///< From then on.
    double value = 0;
  };
  struct Entry {
    int term;
    const Patch<dim> *patch;
    double probe = NAN;
    std::vector<Sum> sums{};
    std::unique_ptr<const PatchGeometry<dim>> geometry{}; ///< Of a cell with sums, from the end.
  };
  struct Pairs {
    std::vector<Vector> tests, trials;
  };
  struct Begun {
    Cells cells;
    std::vector<Pairs> waiting; ///< For each sum.
  };

  /// Calls `visit(index in the list, its term, room for its values)` on all threads.
  template <typename Visit>
  void for_each(const Cells &list, const Visit &visit) const {
    constexpr std::size_t per_thread = 64;
    const BlasThreads threads(false);
    ranks_.together([&] {
      in_stretches(list.size(), per_thread, [&](std::size_t k, std::size_t last) {
        while (k < last) {
          const int index = cells_[list[k]].term;
          const CellTerm<dim> &term = terms_.at(index);
          PatchValues<dim> values(term.quadrature);
          for (; k < last && cells_[list[k]].term == index; ++k)
            visit(k, term, values);
        }
      });
    });
  }

  void add_waiting(Begun &begun, int sum) {
    const Pairs pairs = std::exchange(begun.waiting[sum], {});
    if (!pairs.tests.empty())
      for_each(begun.cells, [&](std::size_t k, const CellTerm<dim> &term, PatchValues<dim> &) {
        Entry &cell = cells_[begun.cells[k]];
        term.add_moments(*cell.patch, pairs.tests, pairs.trials, cell.sums[sum].moments);
      });
  }

  void find_weights(const Cells &list) {
    for_each(list, [&](std::size_t k, const CellTerm<dim> &term, PatchValues<dim> &values) {
      Entry &cell = cells_[list[k]];
      values.reinit(*cell.patch);
      cell.geometry = std::make_unique<const PatchGeometry<dim>>(values);
      for (Sum &sum : cell.sums) {
        sum.weights = term.weights_from(sum.moments, values);
        sum.moments.reinit(0, 0);
        sum.value = term.weighted(forms_[cell.term], values, sum.weights);
      }
    });
  }

  Communicator ranks_;
  const std::vector<Description::Bilinear> &forms_;
  std::map<int, CellTerm<dim>> terms_;
  std::vector<Entry> cells_;
  std::map<int, Begun> begun_;
  int n_sums_ = 0;
};

} // namespace

template <int dim>
std::unique_ptr<CellTerms> make_cell_terms(const Discretization<dim> &discrete) {
  return std::make_unique<CellTermsOf<dim>>(discrete);
}

template std::unique_ptr<CellTerms> make_cell_terms(const Discretization<1> &);
template std::unique_ptr<CellTerms> make_cell_terms(const Discretization<2> &);
template std::unique_ptr<CellTerms> make_cell_terms(const Discretization<3> &);

} // namespace multirate::internal
