#include "discrete/results/shared_points.h"

#include "algebra/vector.h"

#include <unordered_map>

namespace multirate::internal {

void share_points(Snapshot &snapshot, const std::vector<double> &kinds, std::size_t n_fields) {
  constexpr double same = 1e-10;     // of the largest value
  constexpr double shift = 0.318309; // keeps round numbers off the edges of the bins
  Snapshot::Array places{"", 3, std::move(snapshot.points)};
  std::vector<Snapshot::Array *> arrays{&places};
  std::vector<double> scales;
  for (Snapshot::Array &array : snapshot.arrays)
    arrays.push_back(&array);
  for (std::size_t a = 0; a <= n_fields; ++a)
    scales.push_back(same * largest(arrays[a]->values));
  const auto agree = [&](std::size_t i, std::size_t j) {
    bool result = kinds[i / snapshot.cell_size] == kinds[j / snapshot.cell_size];
    for (std::size_t a = 0; a <= n_fields; ++a)
      for (std::size_t c = 0, n = arrays[a]->n_components; c < n; ++c)
        result = result &&
                 std::abs(arrays[a]->values[i * n + c] - arrays[a]->values[j * n + c]) <= scales[a];
    return result;
  };

  std::unordered_multimap<std::uint64_t, int> bins(snapshot.cells.size());
  std::vector<std::size_t> firsts; // of each merged point
  std::vector<double> counts;
  for (std::size_t i = 0; i < snapshot.cells.size(); ++i) {
    std::uint64_t bin = 0;
    for (int d = 0; d < 3; ++d)
      bin = bin * 0x9E3779B97F4A7C15U +
            std::llround(places.values[3 * i + d] / (1e3 * scales[0]) + shift);
    auto [found, end] = bins.equal_range(bin);
    while (found != end && !agree(i, firsts[found->second]))
      ++found;
    if (found == end) {
      found = bins.emplace(bin, firsts.size());
      firsts.push_back(i);
      counts.push_back(0);
    }
    ++counts[snapshot.cells[i] = found->second];
  }

  for (std::size_t a = 0; a < arrays.size(); ++a) {
    const std::size_t n = arrays[a]->n_components;
    std::vector<double> merged(firsts.size() * n);
    for (std::size_t i = 0; i < snapshot.cells.size(); ++i)
      if (const std::size_t point = snapshot.cells[i]; a > n_fields || firsts[point] == i)
        for (std::size_t c = 0; c < n; ++c)
          merged[point * n + c] +=
              arrays[a]->values[i * n + c] / (a > n_fields ? counts[point] : 1);
    arrays[a]->values = std::move(merged);
  }
  snapshot.points = std::move(places.values);
}

} // namespace multirate::internal
