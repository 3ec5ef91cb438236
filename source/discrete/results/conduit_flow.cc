#include "discrete/results/conduit_flow.h"
#include "algebra/vector.h"
#include "time/round_off.h"

#include <multirate/base/error.h>

namespace multirate::internal {
namespace {

using Sum = std::vector<Share>;
using Flows = std::shared_ptr<const std::vector<ConduitFlow>>;

/// The value of each sum. Collective.
std::vector<double> values_of(const ConduitFlow::Means &sums, const DofLayout &layout,
                              const double *x) {
  std::vector<double> values(sums.size());
  for (std::size_t k = 0; k < sums.size(); ++k)
    for (const auto &[index, weight] : sums[k])
      values[k] +=
          layout.partition().owns(index) ? weight * x[index - layout.partition().first()] : 0;
  layout.ranks.sum(values);
  return values;
}

void add_to(const DofLayout &layout, double factor, const Sum &sum, double *owned) {
  for (const auto &[index, weight] : sum)
    if (layout.partition().owns(index))
      owned[index - layout.partition().first()] += factor * weight;
}

/// A sum of outer products.
class OuterProducts {
public:
  OuterProducts(std::shared_ptr<const DofLayout> test, std::shared_ptr<const DofLayout> trial)
      : test_(std::move(test)), trial_(std::move(trial)), rows_(test_->n_owned()) {}

  void add(double factor, const Sum &left, const Sum &right) {
    for (const auto &[row, weight] : factor == 0 ? Sum() : left)
      for (std::size_t k = 0; test_->partition().owns(row) && k < right.size(); ++k)
        rows_[row - test_->partition().first()].emplace_back(right[k].dof,
                                                             factor * weight * right[k].weight);
  }

  std::shared_ptr<const SpatialMatrix> matrix() {
    SparseRows rows;
    for (auto &row : rows_)
      rows.append(row);
    return std::make_shared<SpatialMatrix>(
        SparseMatrix(std::move(rows), test_->partition(), trial_->partition()), test_, trial_);
  }

private:
  std::shared_ptr<const DofLayout> test_, trial_;
  std::vector<std::vector<std::pair<int, double>>> rows_;
};

void add_load(const Expression &factor, double scale, const Sum &sum,
              SpatialSystem::Unknown &unknown) {
  unknown.steady_load.resize(unknown.size());
  if (!factor.depends_on_time())
    return add_to(*unknown.layout, scale * factor({}), sum, unknown.steady_load.data());
  Functional vector({});
  for (const auto &[index, weight] : sum)
    if (unknown.layout->partition().owns(index))
      vector.weights.push_back({index - unknown.layout->partition().first(), scale * weight});
  unknown.scaled_loads.push_back({factor, vector});
}

/// All that holds while no limit is reached.
void add_linear_part(int field, const std::vector<ConduitFlow> &flows, SpatialSystem &system) {
  SpatialSystem::Unknown &unknown = system.fields[field];
  OuterProducts products(unknown.layout, unknown.layout);
  for (const ConduitFlow &flow : flows) {
    const Conduit &given = flow.given();
    if (given.contacts.empty())
      continue;
    add_load(given.rate.value_or(given.value), given.rate ? 1 : flow.conductance(),
             flow.weighted_mean(), unknown);
    if (given.rate && given.contacts.size() == 1)
      continue;
    for (std::size_t k = 0; k < given.contacts.size(); ++k) {
      const Conduit::Contact &contact = given.contacts[k];
      products.add(contact.conductance, flow.means()[k], flow.means()[k]);
      add_load(contact.offset, contact.conductance, flow.means()[k], unknown);
      add_load(contact.offset, given.rate ? -contact.conductance : 0, flow.weighted_mean(),
               unknown);
    }
    products.add(given.rate ? -flow.conductance() : 0, flow.weighted_mean(), flow.weighted_mean());
  }
  if (const auto matrix = products.matrix(); !matrix->empty())
    system.terms.push_back({field, {field, false}, matrix});
}

/// `add(t, state, residual)` is the term at one instant.
template <typename Add>
auto at_each_instant(const std::vector<int> &lengths, int n_rows, Add add) {
  return [=](const Instants &instants) {
    for (const Instants::Instant &instant : instants.list) {
      std::vector<std::vector<double>> operands(lengths.size());
      Columns state;
      for (std::size_t i = 0; i < lengths.size(); ++i) {
        operands[i].resize(lengths[i]);
        for (const auto &[column, weight] : instant.operands[i])
          add_scaled(lengths[i], weight, instants.columns[i][column], operands[i].data());
        state.push_back(operands[i].data());
      }
      std::vector<double> residual(n_rows);
      add(instant.time, state, residual.data());
      for (const auto &[row, weight] : instant.test)
        add_scaled(n_rows, weight, residual.data(), instants.results[row]);
    }
  };
}

/// What a conduit at its limit passes less than its rate.
void add_limits(int field, const Flows &flows, SpatialSystem &system) {
  const std::shared_ptr<const DofLayout> layout = system.fields[field].layout;
  const auto for_each_at_limit = [=](double t, const Columns &state, const auto &visit) {
    for (const ConduitFlow &flow : *flows)
      if (flow.given().lowest || flow.given().highest)
        if (const ConduitFlow::State now = flow.state(t, *layout, state[0]);
            now.value != now.free_value && !now.flows.empty())
          visit(flow, now);
  };
  const auto residual = [=](double t, const Columns &state, double *result) {
    for_each_at_limit(t, state, [&](const ConduitFlow &flow, const ConduitFlow::State &now) {
      add_to(*layout, flow.conductance() * (now.free_value - now.value), flow.weighted_mean(),
             result);
    });
  };
  const auto jacobians = [=](double t, const Columns &state) {
    OuterProducts products(layout, layout);
    for_each_at_limit(t, state, [&](const ConduitFlow &flow, const ConduitFlow::State &) {
      products.add(flow.conductance(), flow.weighted_mean(), flow.weighted_mean());
    });
    return std::vector{products.matrix()};
  };
  system.nonlinear_terms.push_back(
      {field,
       {{field, false}},
       at_each_instant({layout->n_owned()}, layout->n_owned(), residual),
       jacobians});
}

/// The cells see no flow inside the points of a contact. So where that feeds, the carried field is
/// upwinded from ring to ring: each has the term capacity · q_k (its mean − that of the ring
/// before), and the first gets what the conduit brings.
void add_carrying(int field, int carried, const Flows &flows, SpatialSystem &system) {
  constexpr int n_rings = ConduitFlow::n_rings;
  const std::shared_ptr<const DofLayout> own = system.fields[field].layout;
  const std::shared_ptr<const DofLayout> other = system.fields[carried].layout;
  const auto for_each_feeding = [=](double t, const Columns &state, const auto &visit) {
    for (const ConduitFlow &flow : *flows) {
      if (flow.given().carried != carried)
        continue;
      const ConduitFlow::State now = flow.state(t, *own, state[1]);
      const std::vector<double> means = values_of(flow.carried_means(), *other, state[0]);
      for (std::size_t ring = 0; ring < means.size(); ++ring)
        if (now.flows[ring / n_rings] > 0)
          visit(flow, now, ring,
                means[ring] -
                    (ring % n_rings > 0 ? means[ring - 1] : flow.given().carried_value({}, t)));
    }
  };
  const auto residual = [=](double t, const Columns &state, double *result) {
    for_each_feeding(
        t, state, [&](const ConduitFlow &flow, const auto &now, std::size_t ring, double excess) {
          const std::size_t k = ring / n_rings;
          add_to(*other, flow.given().contacts[k].capacity * now.flows[k] * excess,
                 flow.carried_means()[ring], result);
        });
  };
  const auto jacobians = [=](double t, const Columns &state) {
    OuterProducts by_carried(other, other);
    OuterProducts by_own(other, own);
    for_each_feeding(
        t, state, [&](const ConduitFlow &flow, const auto &now, std::size_t ring, double excess) {
          const std::size_t k = ring / n_rings;
          const Conduit::Contact &contact = flow.given().contacts[k];
          const Sum &test = flow.carried_means()[ring];
          const bool keeps_rate = flow.given().rate && now.value == now.free_value;
          by_carried.add(contact.capacity * now.flows[k], test, test);
          if (ring % n_rings > 0)
            by_carried.add(-contact.capacity * now.flows[k], test, flow.carried_means()[ring - 1]);
          if (keeps_rate && now.flows.size() == 1)
            return;
          by_own.add(-contact.capacity * excess * contact.conductance, test, flow.means()[k]);
          by_own.add(keeps_rate ? contact.capacity * excess * contact.conductance : 0, test,
                     flow.weighted_mean());
        });
    return std::vector{by_carried.matrix(), by_own.matrix()};
  };
  system.nonlinear_terms.push_back(
      {carried,
       {{carried, false}, {field, false}},
       at_each_instant({other->n_owned(), own->n_owned()}, other->n_owned(), residual),
       jacobians});
}

/// Σ weight_k q_k, plus `of_value` times the conduit's value.
SpatialSystem::GoalTerm result_of(int field, const std::shared_ptr<const DofLayout> &layout,
                                  const Flows &flows, std::size_t index,
                                  const std::vector<double> &weights, double of_value) {
  return {{{field, false}},
          [=](double t, const Columns &state, const std::vector<double *> &gradients) {
            const ConduitFlow &flow = (*flows)[index];
            const ConduitFlow::State now = flow.state(t, *layout, state[0]);
            double sum = of_value == 0 ? 0 : of_value * now.value;
            double by_value = of_value;
            for (std::size_t k = 0; k < weights.size(); ++k) {
              sum += weights[k] * now.flows[k];
              by_value += weights[k] * flow.given().contacts[k].conductance;
              if (!gradients.empty())
                add_to(*layout, -weights[k] * flow.given().contacts[k].conductance, flow.means()[k],
                       gradients[0]);
            }
            if (!gradients.empty() && flow.given().rate && now.value == now.free_value)
              add_to(*layout, by_value, flow.weighted_mean(), gradients[0]);
            return layout->ranks.is_root() ? sum : 0;
          }};
}

} // namespace

ConduitFlow::ConduitFlow(const Conduit &given, Means means, Means carried_means)
    : given_(given), means_(std::move(means)), carried_means_(std::move(carried_means)) {
  std::map<int, double> sum;
  for (std::size_t k = 0; k < means_.size(); ++k) {
    conductance_ += given.contacts[k].conductance;
    for (const auto &[index, weight] : means_[k])
      sum[index] += given.contacts[k].conductance * weight;
  }
  for (const auto &[index, weight] : sum)
    weighted_mean_.push_back({index, weight / conductance_});
}

ConduitFlow::State ConduitFlow::state(double t, const DofLayout &layout, const double *x) const {
  if (means_.empty())
    return {NAN, 0, NAN, {}};
  const auto just_before = [t](const Expression &value) {
    return value.limit({}, t, -time_round_off * std::abs(t));
  };
  State now{0, 0, 0, values_of(means_, layout, x)};
  double pull = given_.rate ? just_before(*given_.rate) : 0;
  for (std::size_t k = 0; k < means_.size(); ++k)
    pull += given_.contacts[k].conductance * (now.flows[k] -= given_.contacts[k].offset);
  now.value = now.free_value = given_.rate ? pull / conductance_ : just_before(given_.value);
  const double lowest = given_.lowest ? just_before(*given_.lowest) : -HUGE_VAL;
  const double highest = given_.highest ? just_before(*given_.highest) : HUGE_VAL;
  if (lowest > highest)
    throw InputError(given_.lowest->origin(), "this exceeds the highest value. Lower it.");
  if (!given_.rate || just_before(*given_.rate) != 0) // or else it is shut
    now.value = std::clamp(now.value, lowest, highest);
  for (std::size_t k = 0; k < means_.size(); ++k)
    now.rate += now.flows[k] = given_.contacts[k].conductance * (now.value - now.flows[k]);
  if (given_.rate && now.value == now.free_value &&
      means_.size() == 1) // which keeps all its digits
    now.rate = now.flows[0] = just_before(*given_.rate);
  return now;
}

void add_conduit_flows(int field, std::vector<ConduitFlow> list, SpatialSystem &system) {
  const Flows flows = std::make_shared<std::vector<ConduitFlow>>(std::move(list));
  const std::shared_ptr<const DofLayout> layout = system.fields[field].layout;
  add_linear_part(field, *flows, system);
  if (std::any_of(flows->begin(), flows->end(),
                  [](auto &flow) { return flow.given().lowest || flow.given().highest; }))
    add_limits(field, flows, system);
  for (int other = 0; other < system.n_fields(); ++other)
    if (std::any_of(flows->begin(), flows->end(),
                    [&](auto &flow) { return flow.given().carried == other; }))
      add_carrying(field, other, flows, system);
  for (std::size_t i = 0; i < flows->size(); ++i) {
    const Conduit &given = (*flows)[i].given();
    system.conduits.push_back(
        {field, &given,
         result_of(field, layout, flows, i, std::vector<double>(given.contacts.size(), 1), 0),
         result_of(field, layout, flows, i, {}, 1)});
  }
  system.near_conduits = [=, others = system.near_conduits](int wanted, const Coordinates &x) {
    std::vector<SpatialSystem::GoalTerm> parts;
    for (std::size_t i = 0; wanted == field && i < flows->size(); ++i) {
      std::vector<double> weights;
      for (const Conduit::Contact &contact : (*flows)[i].given().contacts)
        weights.push_back(contact.resistance ? contact.resistance(x) : 0);
      if (largest(weights) > 0)
        parts.push_back(result_of(field, layout, flows, i, weights, 0));
    }
    const auto sum = [parts](double t, const Columns &state,
                             const std::vector<double *> &gradients) {
      double result = 0;
      for (const SpatialSystem::GoalTerm &part : parts)
        result += part.integrand(t, state, gradients);
      return result;
    };
    return parts.empty() ? others(wanted, x) : SpatialSystem::GoalTerm{{{field, false}}, sum};
  };
}

} // namespace multirate::internal
