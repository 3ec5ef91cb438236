// A channel that is far thinner than the cells, such as a well.
#pragma once

#include <multirate/problem/coefficient.h>

#include <cmath>

namespace multirate {

/// It has one value along its length, and feeds a scalar field through its contacts. Each passes
/// conductance · (value + offset − the field's mean over its points), spread over these points.
struct Conduit {
  /// One stretch of it.
  struct Contact {
    std::vector<Coordinates> points; ///< Around it. Those outside the field's cells do not count.
    double conductance;              ///< Between it and these points.
    double offset = 0;               ///< Its value there, less that at its top.
    /// By how much a unit flow raises the field at a place inside the points, beyond what the cells
    /// can show. It may be empty.
    std::function<double(const Coordinates &)> resistance{};
    double capacity = 0; ///< What a unit flow carries per unit of the `carried` field.
    /// If set, that field enters here, and the flow takes it outwards to the points.
    std::optional<Coordinates> centre{};
  };

  std::string name; ///< `probes.csv` gets its rate and its value, unless this is empty.
  std::vector<Contact> contacts; ///< None while its cells are absent.
  /// What it feeds in all, as long as that keeps its value within the limits. Or else `value`
  /// holds.
  std::optional<Expression> rate{};
  Expression value{};                  ///< Without a rate.
  std::optional<Expression> lowest{};  ///< With a rate, unless that is 0.
  std::optional<Expression> highest{}; ///< The same.
  int carried = -1;           ///< The Field::index of a field that its flow carries in, if any.
  Expression carried_value{}; ///< In what it feeds.
  std::string origin{};       ///< A place in a file, for messages.
};

} // namespace multirate
