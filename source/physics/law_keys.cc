#include "physics/law_keys.h"

#include "base/text.h"
#include "physics/alternatives.h"
#include "physics/biot_stresses.h"

namespace multirate::internal {
namespace {

const std::vector<std::string> law_names{"elastic", "mohr-coulomb", "cam-clay", "umat"};

/// A key whose default is not written into the file.
Coefficient or_else(const Input &input, const Key &key, double fallback) {
  Coefficient result(fallback);
  for (const Input::Setting &setting : input.settings(key))
    result.set(setting.region, setting.value);
  return result;
}

/// In the cells, these take the place of the elastic constants.
void replace_constants(const Region &cells,
                       const std::function<std::pair<double, double>(const Place &)> &own,
                       BiotData &data) {
  data.lame_lambda = Coefficient([=, other = data.lame_lambda](const Place &at) {
    return cells.contains(at.cell) ? own(at).first : other(at);
  });
  data.shear_modulus = Coefficient([=, other = data.shear_modulus](const Place &at) {
    return cells.contains(at.cell) ? own(at).second : other(at);
  });
}

using Condition = std::function<bool(const Place &)>;

/// Lets a law refuse its data now, and not only once the run has come to its stage.
void try_out(const BiotData::Yielding &ground,
             const std::function<Region(const Condition &)> &select) {
  select([&](const Place &at) {
    if (!ground.cells.contains(at.cell))
      return false;
    std::vector<double> variables(ground.law.n_variables());
    LawPoint point{at, {}, {}, 0, variables.data(), {}};
    ground.law.start(point);
    ground.law.stress({}, point);
    return true;
  });
}

/// A line is unused if it holds in some cells, and the law of none of them reads its key.
void report_uses(const Input &input, const std::function<Region(const Condition &)> &select,
                 const Key &key, const std::string &reason, const Condition &is_read) {
  const std::vector<Input::Text> lines = input.texts(key);
  // Mostly all cells read it, and a pass over them for each line would slow down gradients.
  if (lines.empty() || select(std::not_fn(is_read)).empty()) {
    for (const Input::Text &line : lines)
      input.report_use(line.origin, true, "");
    return;
  }
  Coefficient last(-1);
  for (std::size_t i = 0; i < lines.size(); ++i)
    last.set(lines[i].region, static_cast<double>(i));
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const auto holds = [&](const Place &at) {
      return lines[i].region.contains(at.cell) && last(at) == static_cast<double>(i);
    };
    if (!select([&](const Place &at) { return holds(at) && is_read(at); }).empty())
      input.report_use(lines[i].origin, true, "");
    else if (!select(holds).empty())
      input.report_use(lines[i].origin, false, "this has no effect, since " + reason);
  }
}

} // namespace

void LawKeys::read_stress_at_rest(const Input &input, BiotData &data) const {
  for (int k = 0; k < 6; ++k)
    if (const std::optional<Expression> given = input.initial_value(rest_[k])) {
      if (!input.starts_from_rest())
        throw InputError(given->origin(),
                         "this is the stress at rest. Set 'From = rest' here, or remove it.");
      if (k > 2 && input.dimension() < (k == 3 ? 2 : 3) && given->constant() != 0.0)
        throw InputError(given->origin(), "the mesh has no such axis. Remove this key.");
      if (data.k0)
        throw InputError(given->origin(), "this takes the place of K0, which is set too, at " +
                                              data.k0->origin() + ". Remove one of the two.");
      if (!data.stress_at_rest)
        data.stress_at_rest.emplace();
      (*data.stress_at_rest)[k] = *given;
    }
}

void LawKeys::check_unused(const Input &input, const Select &select,
                           const Coefficient &kind) const {
  struct Users {
    std::vector<Key> keys;
    std::vector<Kind> laws;
    std::string reason;
  };
  const auto only = [](Kind law, const std::vector<Key> &keys) {
    return Users{keys,
                 {law},
                 "none of these cells has 'Law = " + law_names[law] + "'. Set that, or remove it."};
  };
  const std::vector<Users> all{
      only(mohr_coulomb_law, {cohesion_, friction_, dilation_, tension_}),
      only(cam_clay_law, {compression_, swelling_, critical_, preconsolidation_, overconsolidation_,
                          preoverburden_}),
      only(umat_law, {properties_, states_}),
      {moduli(),
       {elastic, mohr_coulomb_law},
       "the law of these cells has a stiffness of its own: cam-clay from the 'Modified swelling "
       "index', and a umat from its 'Properties'. Remove it, or change the 'Law'."},
      {{poisson_key()},
       {elastic, mohr_coulomb_law, cam_clay_law},
       "a umat has only its 'Properties'. Remove it, or change the 'Law'."}};
  for (const Users &users : all)
    for (const Key &key : users.keys)
      report_uses(input, select, key, users.reason, [&](const Place &at) {
        return std::count(users.laws.begin(), users.laws.end(), kind(at)) > 0;
      });
}

void LawKeys::add_cam_clay(const Input &input, const Region &cells, double stress,
                           const std::string &origin, BiotData &data) const {
  constexpr double least_share = 0.01;
  if (!input.starts_from_rest() || stress == 0)
    throw InputError(
        origin, "cam-clay has no stiffness without stress. Set 'Initial values/From = "
                "rest', with a weight, "
                "a load at the start or an 'Effective stress' there. Compression is negative.");
  const Alternatives ways(input, {preconsolidation_}, {overconsolidation_, preoverburden_});
  const Coefficient isotropic(
      [ways, given = or_else(input, preconsolidation_, 0)](const Place &at) {
        return ways.second_holds(at) ? 0 : given(at);
      });
  const CamClayData clay{input.coefficient(compression_),
                         input.coefficient(swelling_),
                         input.coefficient(critical_),
                         poisson_ratio(input),
                         least_share * stress,
                         isotropic,
                         or_else(input, overconsolidation_, 1),
                         or_else(input, preoverburden_, 0),
                         vertical_of(data.gravity, input.dimension())};
  data.laws.push_back({cells, cam_clay(clay), origin});
  replace_constants(
      cells,
      [=](const Place &at) {
        const double bulk = stress / clay.swelling_index(at);
        const double nu = clay.poisson_ratio(at);
        return std::pair(3 * bulk * nu / (1 + nu), 1.5 * bulk * (1 - 2 * nu) / (1 + nu));
      },
      data);
}

/// One for each list of properties.
void LawKeys::add_umats(const Input &input, const Select &select, const Region &cells,
                        const std::string &origin, BiotData &data) const {
  constexpr double most_states = 1e4;
  int n_states = 0;
  for (const Input::Text &text : input.texts(states_)) {
    const std::vector<double> n = input.numbers(text);
    if (n.size() != 1 || n[0] != std::floor(n[0]) || n[0] < 0 || n[0] > most_states)
      throw InputError(text.origin,
                       "give one whole number from 0 to " + to_text(most_states) + ".");
    n_states = std::max(n_states, static_cast<int>(n[0]));
  }
  const std::vector<Input::Text> lists = input.texts(properties_);
  Coefficient which(-1);
  for (std::size_t i = 0; i < lists.size(); ++i)
    which.set(lists[i].region, static_cast<double>(i));
  for (int i = -1; i < static_cast<int>(lists.size()); ++i) {
    const Region own =
        select([&](const Place &at) { return cells.contains(at.cell) && which(at) == i; });
    if (own.empty())
      continue;
    const Law law = umat(i < 0 ? std::vector<double>() : input.numbers(lists[i]), n_states,
                         input.dimension(), origin);
    data.laws.push_back({own, law, origin});
    replace_constants(
        own,
        [=, given = data.stress_at_rest](const Place &where) {
          Place at = where;
          at.time = 0;
          std::vector<double> variables(n_states + 1);
          LawPoint point{at, {}, {}, 0, variables.data(), {}};
          for (int k = 0; k < 6 && given; ++k)
            point.stress.access_raw_entry(k) = (*given)[k](at);
          Tangent tangent;
          law.stress({}, point, &tangent);
          if (!(tangent[0][1][0][1] > 0))
            throw InputError(origin,
                             "the UMAT has no stiffness at the start. Check its 'Properties', or "
                             "give it an 'Effective stress' in 'Initial values'.");
          return std::pair<double, double>(tangent[0][0][1][1], tangent[0][1][0][1]);
        },
        data);
  }
}

void LawKeys::read_laws(const Input &input, const Select &select,
                        const std::function<double(const Region &)> &typical_stress,
                        BiotData &data) const {
  std::tie(data.lame_lambda, data.shear_modulus) = lame_constants(input);
  read_stress_at_rest(input, data);
  Coefficient kind(elastic);
  std::array<std::string, 4> origins;
  for (const Input::Text &text : input.texts(law_)) {
    const auto index = find_name(law_names, squeeze(text.value));
    if (!index)
      throw InputError(text.origin, "there is no law " + quote(text.value) + ". " +
                                        suggest(text.value, law_names));
    kind.set(text.region, static_cast<double>(*index));
    origins[*index] = text.origin;
  }
  check_unused(input, select, kind);
  for (const Input::Setting &setting : input.settings(friction_))
    if (const double angle = setting.value.constant().value_or(0); angle > 0 && angle < M_PI / 2)
      input.warn(setting.value.origin(),
                 "this angle is in degrees. If it is meant in radians, multiply it by 180 / pi.");
  for (const Kind law : {mohr_coulomb_law, cam_clay_law, umat_law}) {
    if (origins[law].empty())
      continue;
    const Region cells = select([&](const Place &at) { return kind(at) == law; });
    if (cells.empty())
      continue;
    if (law == mohr_coulomb_law)
      data.laws.push_back(
          {cells,
           mohr_coulomb({data.lame_lambda, data.shear_modulus, input.coefficient(cohesion_),
                         input.coefficient(friction_), or_else(input, dilation_, 0),
                         or_else(input, tension_, -1)}),
           origins[law]});
    else if (law == cam_clay_law)
      add_cam_clay(input, cells, typical_stress(cells), origins[law], data);
    else
      add_umats(input, select, cells, origins[law], data);
    if (law != umat_law)
      try_out(data.laws.back(), select);
  }
  data.safety_factor = input.is_set(safety_) && input.flag(safety_);
  if (data.safety_factor && !origins[umat_law].empty())
    throw InputError(input.origin(safety_),
                     "a UMAT has no strength that could be reduced. Remove this key.");
  if (data.safety_factor && data.laws.empty() && input.is_last_phase())
    throw InputError(
        input.origin(safety_),
        "all ground is elastic at the end of the run, so it has no strength to reduce. "
        "Give a Material a 'Law', or remove this key.");
}

} // namespace multirate::internal
