// Gauss, Radau and Lobatto points on the unit interval, and the polynomials through them.
#pragma once

#include <vector>

namespace multirate::internal {

struct UnitRule {
  std::vector<double> points, weights;
};

/// The n-point Gauss rule, exact to degree 2n − 1.
const UnitRule &gauss_rule(int n);

/// The n right Radau points, which end at 1.
std::vector<double> radau_points(int n);

/// The n ≥ 2 Lobatto points, which start at 0 and end at 1.
std::vector<double> lobatto_points(int n);

/// The polynomial that is 1 at node i and 0 at the others, and its derivative.
double lagrange(const std::vector<double> &nodes, int i, double s);
double lagrange_derivative(const std::vector<double> &nodes, int i, double s);

/// Whether two times are one, up to round-off, where steps are about `step` long.
bool same_time(double a, double b, double step);

} // namespace multirate::internal
