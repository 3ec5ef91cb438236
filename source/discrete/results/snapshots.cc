// The fields and the outputs of a physics at the points of a picture.
#include "discrete/discretization.h"

#include "base/parallel.h"
#include "discrete/operand_values.h"
#include "discrete/results/shared_points.h"

#include <numeric>

namespace multirate::internal {
namespace {

enum VtkType {
  vtk_line = 3,
  vtk_triangle = 5,
  vtk_quadrilateral = 9,
  vtk_tetrahedron = 10,
  vtk_hexahedron = 12,
  vtk_quadratic_line = 21,
  vtk_quadratic_triangle = 22,
  vtk_quadratic_tetrahedron = 24,
  vtk_biquadratic_quadrilateral = 28,
  vtk_lagrange_line = 68,
  vtk_lagrange_quadrilateral = 70,
  vtk_lagrange_hexahedron = 72
};

/// How a cell is drawn: as one VTK cell with these nodes.
template <int dim>
struct Pattern {
  std::vector<dealii::Point<dim>> points;
  int vtk_type;
};

template <int dim>
Pattern<dim> simplex_pattern(int degree) {
  const VtkType linear = dim == 2 ? vtk_triangle : vtk_tetrahedron;
  const VtkType quadratic = dim == 2 ? vtk_quadratic_triangle : vtk_quadratic_tetrahedron;
  Pattern<dim> pattern{{dealii::Point<dim>()}, degree == 1 ? linear : quadratic};
  auto &points = pattern.points;
  for (int d = 0; d < dim; ++d)
    points.push_back(dealii::Point<dim>::unit_vector(d));
  for (const auto &[a, b] : {std::pair{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}})
    if (degree > 1 && std::max(a, b) <= dim)
      points.push_back((points[a] + points[b]) / 2);

  return pattern;
}

/// VTK takes the corners, the edges, the faces and the inside in turn, each with x running fastest.
/// A side is 0 or 1 along an axis, or 2 if it runs along that axis.
int vtk_rank(const std::array<int, 3> &side) {
  const auto [x, y, z] = side;
  const int around = y == 0 ? x : 3 - x; // counter-clockwise
  switch (std::count(side.begin(), side.end(), 2)) {
  case 0:
    return around + 4 * z;
  case 1:
    if (z == 2) // a file of version 1.0 has its own order for these
      return 16 + x + 2 * y;
    return 8 + 4 * z + (x == 2 ? 2 * y : 3 - 2 * x);
  case 2:
    return 20 + (x < 2 ? x : (y < 2 ? 2 + y : 4 + z));
  default:
    return 26;
  }
}

template <int dim>
Pattern<dim> hypercube_pattern(int degree) {
  // VTK 9.1 finds no volume in its triquadratic hexahedron, so that is not used.
  constexpr std::array<std::array<VtkType, 3>, 3> types{
      {{vtk_line, vtk_quadratic_line, vtk_lagrange_line},
       {vtk_quadrilateral, vtk_biquadratic_quadrilateral, vtk_lagrange_quadrilateral},
       {vtk_hexahedron, vtk_lagrange_hexahedron, vtk_lagrange_hexahedron}}};
  std::multimap<int, dealii::Point<dim>> nodes;
  const int n = degree + 1;
  for (int i = 0; i < dealii::Utilities::fixed_power<dim>(n); ++i) {
    dealii::Point<dim> point;
    std::array<int, 3> side{};
    for (int d = 0, rest = i; d < dim; ++d, rest /= n) {
      point[d] = 1.0 * (rest % n) / degree;
      side[d] = rest % n % degree == 0 ? rest % n / degree : 2;
    }
    nodes.emplace(vtk_rank(side), point);
  }
  Pattern<dim> pattern{{}, types[dim - 1][std::min(degree, 3) - 1]};
  for (const auto &node : nodes)
    pattern.points.push_back(node.second);
  return pattern;
}

/// A field as an output.
Description::Output output_of(const std::string &name, int field, const Description &problem,
                              int dim) {
  return {name,
          {{field, false}},
          problem.fields[field].is_vector ? 3 : 1,
          [n = problem.fields[field].n_components, dim](const Place &, ConstSlots state,
                                                        double *result) {
            for (int c = 0; c < n; ++c)
              result[c] = state[value_slot(dim, c)];
          }};
}

/// The physics' outputs, after one for each field.
std::vector<Description::Output> all_outputs(const Description &problem, int dim) {
  std::vector<Description::Output> outputs;
  for (int field = 0; field < static_cast<int>(problem.fields.size()); ++field)
    if (problem.is_shown(field))
      outputs.push_back(output_of(problem.fields[field].name, field, problem, dim));
  outputs.insert(outputs.end(), problem.outputs.begin(), problem.outputs.end());
  return outputs;
}

template <int dim>
class SnapshotMaker {
public:
  explicit SnapshotMaker(const Discretization<dim> &discrete)
      : discrete_(discrete), outputs_(all_outputs(discrete.description(), dim)) {
    for (const Description::Output &output : outputs_) {
      std::vector<std::size_t> &own = operands_of_.emplace_back();
      for (const Operand &operand : output.operands)
        own.push_back(index_of(operand));
    }
    for (const auto &motion : discrete.description().motions)
      motions_.push_back(index_of({motion.field, false}));
    int degree = discrete.geometry().is_curved() ? 2 : 1;
    for (const auto &field : discrete.description().fields)
      degree = std::max(degree, field.degree);
    pattern_ = discrete.geometry().simplices ? simplex_pattern<dim>(degree)
                                             : hypercube_pattern<dim>(degree);
  }

  Snapshot operator()(double t, const std::function<Columns(const std::vector<Operand> &)> &columns,
                      const CellErrors &errors,
                      const std::vector<Snapshot::Further> &further) const {
    SnapshotMaker all = *this;
    Columns state = columns(operands_);
    for (const auto &[name, field, values] : further) {
      all.outputs_.push_back(output_of(name, field, discrete_.description(), dim));
      all.operands_of_.push_back({all.operands_.size()});
      all.operands_.push_back({field, false, false, false, true});
      state.push_back(values);
    }
    return all.make(t, state, errors, outputs_.size() - discrete_.description().outputs.size());
  }

private:
  Snapshot make(double t, const Columns &state, const CellErrors &errors,
                std::size_t n_fields) const {
    const OperandValues<dim> operands(discrete_, operands_, state);
    Snapshot snapshot{{}, {}, static_cast<int>(pattern_.points.size()), pattern_.vtk_type, {}};
    for (const auto &output : outputs_)
      snapshot.arrays.push_back({output.name, output.n_components, {}});
    std::vector<Patch<dim>> patches =
        find_patches<dim>(discrete_.geometry(), discrete_.mesh().cells(), {});
    const std::size_t n_points = patches.size() * pattern_.points.size();
    snapshot.points.resize(3 * n_points);
    snapshot.cells.resize(n_points);
    std::iota(snapshot.cells.begin(), snapshot.cells.end(), 0);
    if (!errors.empty()) {
      Snapshot::Array &array =
          snapshot.cell_arrays.emplace_back(Snapshot::Array{"estimate", 1, {}});
      for (const Patch<dim> &patch : patches) {
        const auto found = errors.find(key_of<dim>(patch.near.cell));
        array.values.push_back(found == errors.end() ? 0 : found->second);
      }
    }
    for (Snapshot::Array &array : snapshot.arrays) // zero where a field does not live
      array.values.resize(n_points * array.n_components);
    const auto points =
        std::make_shared<SharedQuadrature<dim>>(discrete_.geometry(), pattern_.points);
    discrete_.geometry().ranks.together([&] {
      in_stretches(patches.size(), 200, [&](std::size_t first, std::size_t last) {
        PatchValues<dim> values(points);
        for (std::size_t i = first; i < last; ++i) {
          values.reinit(patches[i]);
          add_cell(i, values, t, operands, snapshot);
        }
      });
    });
    const Description &problem = discrete_.description();
    std::vector<double> kinds(patches.size());
    discrete_.geometry().ranks.together([&] {
      for (const auto &[name, function] : problem.cell_data) {
        Snapshot::Array &array = snapshot.cell_arrays.emplace_back(Snapshot::Array{name, 1, {}});
        for (const Patch<dim> &patch : patches) {
          Place at = place_of(patch);
          at.x = coordinates(discrete_.geometry().centre(patch.near.cell));
          array.values.push_back(function(at));
        }
        kinds = name == "material" ? array.values : kinds;
      }
    });
    for (std::size_t i = 0; i < patches.size();
         ++i) // nor may a field that ends leak into the next cell
      for (const auto &subproblem : problem.subproblems)
        kinds[i] = 2 * kinds[i] +
                   (subproblem.cells.contains(patches[i].near.cell->active_cell_index()) ? 1 : 0);
    if (problem.shares_points)
      share_points(snapshot, kinds, n_fields);
    return snapshot;
  }

  std::size_t index_of(const Operand &operand) {
    for (std::size_t i = 0; i < operands_.size(); ++i)
      if (operands_[i].field == operand.field && operands_[i].rest == operand.rest &&
          operands_[i].since_start == operand.since_start && operands_[i].since == operand.since &&
          operands_[i].part == operand.part)
        return i;
    operands_.emplace_back(operand).optional = true;
    return operands_.size() - 1;
  }

  void add_cell(std::size_t index, PatchValues<dim> &values, double t,
                const OperandValues<dim> &operands, Snapshot &snapshot) const {
    constexpr double inwards = 1e-10;
    const std::size_t first = index * pattern_.points.size();

    const Coordinates centre = coordinates(discrete_.geometry().centre(values.patch().near.cell));
    thread_local std::vector<double> slots;
    thread_local std::vector<double> all;
    all.resize(operands.n_slots());
    for (int q = 0; q < values.size(); ++q) {
      Place place = operands.place(values, q, t);
      std::copy(place.x.begin(), place.x.end(), &snapshot.points[3 * (first + q)]);
      for (int d = 0; d < dim; ++d) // a material may jump, or vanish, on the cell's boundary
        place.x[d] += inwards * (centre[d] - place.x[d]);
      operands.evaluate(values, q, all);
      for (const std::size_t i : motions_)
        for (int d = 0; d < dim; ++d)
          snapshot.points[3 * (first + q) + d] += all[operands.first_slot(i) + value_slot(dim, d)];
      for (std::size_t i = 0; i < outputs_.size(); ++i)
        if (gather(i, operands, values.patch(), all, slots))
          outputs_[i].kernel(place, slots,
                             &snapshot.arrays[i].values[(first + q) * outputs_[i].n_components]);
    }
  }

  /// Picks the slots of an output from `all`. False if it does not live there.
  bool gather(std::size_t output, const OperandValues<dim> &operands, const Patch<dim> &patch,
              const std::vector<double> &all, std::vector<double> &slots) const {
    slots.clear();
    for (std::size_t k = 0; k < operands_of_[output].size(); ++k) {
      const std::size_t i = operands_of_[output][k];
      if (!outputs_[output].operands[k].optional && !operands.lives_on(i, patch))
        return false;
      slots.insert(slots.end(), all.begin() + operands.first_slot(i),
                   all.begin() + operands.first_slot(i + 1));
    }
    return true;
  }

  const Discretization<dim> &discrete_;
  std::vector<Description::Output> outputs_;
  std::vector<Operand> operands_; ///< Of all outputs, each once.
  std::vector<std::vector<std::size_t>> operands_of_;
  std::vector<std::size_t> motions_; ///< Among the operands.
  Pattern<dim> pattern_{};
};

} // namespace

template <int dim>
void add_snapshots(const Discretization<dim> &discrete, SpatialSystem &system) {
  system.snapshot = SnapshotMaker<dim>(discrete);
}

MULTIRATE_INSTANTIATE_STEP(add_snapshots);

} // namespace multirate::internal
