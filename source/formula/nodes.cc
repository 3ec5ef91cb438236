#include "formula/nodes.h"

#include <cmath>
#include <limits>
#include <map>

namespace multirate::internal {
namespace {

/// The Legendre polynomial of degree n, moved to the unit interval.
long double legendre(int n, long double s) { return std::legendrel(n, 2 * s - 1); }

/// The zero of `f` between a and b, where it changes sign.
template <typename Function>
double bisect(const Function &f, long double a, long double b) {
  const bool rises = f(a) < 0;
  for (int i = 0; i < 66; ++i)
    ((f((a + b) / 2) < 0) == rises ? a : b) = (a + b) / 2;
  return static_cast<double>((a + b) / 2);
}

/// The zeros of P_n − P_m, of which one lies between each two neighbours among `fences`.
std::vector<double> zeros_of_difference(int n, int m, const std::vector<double> &fences) {
  std::vector<double> zeros;
  for (std::size_t i = 0; i + 1 < fences.size(); ++i)
    zeros.push_back(bisect([&](long double s) { return legendre(n, s) - legendre(m, s); },
                           fences[i], fences[i + 1]));
  return zeros;
}

UnitRule make_gauss_rule(int n) {
  UnitRule rule;
  // Bruns' bounds: the angle of zero i lies between (i + 1/2) and (i + 1) times π / (n + 1/2).
  const auto fence = [n](double i) { return (1 - std::cos(M_PI * i / (n + 0.5))) / 2; };
  for (int i = 0; i < n; ++i) {
    const double s =
        bisect([n](long double x) { return legendre(n, x); }, fence(i + 0.5), fence(i + 1));
    const long double x = 2.0L * s - 1;
    const long double slope = n * (legendre(n - 1, s) - x * legendre(n, s)) / (1 - x * x);
    rule.points.push_back(s);
    rule.weights.push_back(static_cast<double>(1 / ((1 - x * x) * slope * slope)));
  }
  return rule;
}

} // namespace

const UnitRule &gauss_rule(int n) {
  thread_local std::map<int, UnitRule> rules;
  const auto known = rules.find(n);
  return known != rules.end() ? known->second : rules[n] = make_gauss_rule(n);
}

std::vector<double> radau_points(int n) {
  std::vector<double> points = zeros_of_difference(n, n - 1, gauss_rule(n).points);
  points.push_back(1);
  return points;
}

std::vector<double> lobatto_points(int n) {
  std::vector<double> points = zeros_of_difference(n, n - 2, gauss_rule(n - 1).points);
  points.insert(points.begin(), 0);
  points.push_back(1);
  return points;
}

double lagrange(const std::vector<double> &nodes, int i, double s) {
  double value = 1;
  for (int j = 0; j < static_cast<int>(nodes.size()); ++j)
    if (j != i)
      value *= (s - nodes[j]) / (nodes[i] - nodes[j]);
  return value;
}

double lagrange_derivative(const std::vector<double> &nodes, int i, double s) {
  double value = 1;
  double slope = 0;
  for (int j = 0; j < static_cast<int>(nodes.size()); ++j)
    if (j != i) {
      slope = (slope * (s - nodes[j]) + value) / (nodes[i] - nodes[j]);
      value *= (s - nodes[j]) / (nodes[i] - nodes[j]);
    }
  return slope;
}

bool same_time(double a, double b, double step) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  // Times that were typed with some ten digits, or summed from steps, still meet.
  constexpr double share_of_a_step = 1e-8;
  return std::abs(a - b) <= share_of_a_step * step + 2 * epsilon * std::abs(a);
}

} // namespace multirate::internal
