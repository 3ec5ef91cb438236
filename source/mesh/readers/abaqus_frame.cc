#include "mesh/readers/abaqus_model.h"

#include "algebra/coordinates.h"

#include <multirate/base/error.h>

namespace multirate::internal::abaqus {
namespace {

/// In degrees. Right angles stay exact, also as CAE writes them: 89.9999990194245.
constexpr double right_angle_slack = 1e-5;

Coordinates direction(const Coordinates &vector) {
  if (!(length(vector) > 0) || !std::isfinite(length(vector)))
    throw InputError("these points give no axis, since they coincide or lie in one line.");
  return 1 / length(vector) * vector;
}

} // namespace

Coordinates Frame::operator()(const Coordinates &x) const {
  return origin + (x[0] * axes[0] + x[1] * axes[1] + x[2] * axes[2]);
}

void Frame::rotate(const Coordinates &a, const Coordinates &b, double degrees) {
  if (degrees == 0)
    return;
  const Coordinates axis = direction(b - a);
  const double quarters = std::round(degrees / 90);
  const bool right = std::abs(degrees - 90 * quarters) < right_angle_slack;
  const double cosine =
      right ? std::round(std::cos(quarters * M_PI / 2)) : std::cos(degrees * M_PI / 180);
  const double sine =
      right ? std::round(std::sin(quarters * M_PI / 2)) : std::sin(degrees * M_PI / 180);
  const auto turned = [&](const Coordinates &v) { // Rodrigues' formula
    return cosine * v + sine * cross(axis, v) + (1 - cosine) * inner(axis, v) * axis;
  };
  origin = a + turned(origin - a);
  for (Coordinates &each : axes)
    each = turned(each);
}

Frame Frame::of_system(const std::vector<double> &numbers) {
  const auto point = [&](std::size_t i) {
    Coordinates x{};
    for (std::size_t d = 0; d < 3 && 3 * i + d < numbers.size(); ++d)
      x[d] = numbers[3 * i + d];
    return x;
  };
  Frame frame{point(0)};
  if (numbers.size() <= 3)
    return frame;
  Coordinates along = point(1) - point(0);
  if (numbers.size() > 6)
    frame.axes[2] = direction(cross(along, point(2) - point(0)));
  else // the z axis stays
    along[2] = 0;
  frame.axes[0] = direction(along);
  frame.axes[1] = cross(frame.axes[2], frame.axes[0]);
  return frame;
}

} // namespace multirate::internal::abaqus
