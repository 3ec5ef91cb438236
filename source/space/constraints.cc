#include "space/constraints.h"

#include <algorithm>
#include <utility>

namespace multirate::internal {

void Constraints::substitute(const std::map<int, Sum> &old) {
  for (auto &constraint : sums_)
    for (const Share &master : std::exchange(constraint.second, {})) {
      const auto found = old.find(master.dof);
      for (const Share &part : found == old.end() ? Sum{{master.dof, 1}} : found->second)
        constraint.second.push_back({part.dof, master.weight * part.weight});
    }
  sums_.insert(old.begin(), old.end());
}

bool Constraints::is_tied(int dof) const {
  const Sum *sum = find(dof);
  return sum != nullptr && std::none_of(sum->begin(), sum->end(),
                                        [dof](const Share &master) { return master.dof == dof; });
}

void Constraints::distribute(std::vector<double> &local) const {
  std::vector<double> values; // apart, since an entry may be among the masters
  values.reserve(sums_.size());
  for (const auto &constraint : sums_) {
    double &value = values.emplace_back();
    for (const Share &master : constraint.second)
      value += master.weight * local[master.dof];
  }
  auto value = values.begin();
  for (const auto &constraint : sums_)
    local[constraint.first] = *value++;
}

void Constraints::condense(std::vector<double> &local) const {
  std::vector<double> values;
  values.reserve(sums_.size());
  for (const auto &constraint : sums_)
    values.push_back(std::exchange(local[constraint.first], 0));
  auto value = values.begin();
  for (const auto &constraint : sums_) {
    for (const Share &master : constraint.second)
      local[master.dof] += master.weight * *value;
    ++value;
  }
}

} // namespace multirate::internal
