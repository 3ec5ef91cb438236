#include "formula/formula.h"

#include "formula/enclosure.h"

#include <algorithm>
#include <cmath>

namespace multirate::internal {
namespace {

using Op = Node::Op;

/// Whether the two sides of a comparison meet within its slack of the position.
bool meet_nearby(const Node &comparison, const double *variables) {
  if (comparison.number == 0 || !comparison.uses_space)
    return false;
  Box box{};
  for (int d = 0; d < first_argument; ++d) {
    const double slack = d == time_variable ? 0 : comparison.number;
    box[d] = {variables[d] - slack, variables[d] + slack};
  }
  const Interval a = enclose(*comparison.a, box).range;
  const Interval b = enclose(*comparison.b, box).range;
  return a.lower <= b.upper && b.lower <= a.upper;
}

} // namespace

Formula number(double value) { return std::make_shared<Node>(Node{Op::number, {}, {}, {}, value}); }

Formula variable(int index) {
  Node node{Op::variable};
  node.variable = index;
  node.axes = index < first_argument ? 1U << index : 0;
  node.uses_space = index < time_variable;
  node.uses_time = index == time_variable;
  node.uses_arguments = index > time_variable;
  return std::make_shared<Node>(node);
}

Formula make(Node node) {
  if (node.op == Op::choose && node.a->op == Op::number && !std::isnan(node.a->number))
    return node.a->number != 0 ? node.b : node.c;
  const auto is_zero = [](const Formula &f) { return f->op == Op::number && f->number == 0; };
  if (node.op == Op::multiply && !node.a->a && !node.b->a && (is_zero(node.a) || is_zero(node.b)))
    return number(0); // such as a speed of zero times t
  node.may_jump = node.op == Op::less || node.op == Op::less_equal || node.op == Op::equal ||
                  node.op == Op::floor || node.op == Op::atan2 ||
                  (node.curve && !node.curve->breaks({-HUGE_VAL, HUGE_VAL}).empty());
  for (const Formula &child : {node.a, node.b, node.c})
    if (child) {
      node.axes |= child->axes;
      node.uses_space |= child->uses_space;
      node.uses_time |= child->uses_time;
      node.uses_arguments |= child->uses_arguments;
      node.may_jump |= child->may_jump;
      node.size += child->size;
    }
  if (!node.uses_space && !node.uses_time && !node.uses_arguments)
    return number(evaluate(node, nullptr));
  return std::make_shared<Node>(std::move(node));
}

double evaluate(const Node &formula, const double *variables) {
  const auto of = [variables](const Formula &child) {
    return child->op == Op::number ? child->number : evaluate(*child, variables);
  };
  if (!formula.a)
    return formula.op == Op::number ? formula.number : variables[formula.variable];
  const double a = of(formula.a);
  if (formula.op == Op::choose)
    return std::isnan(a) ? a : of(a != 0 ? formula.b : formula.c);
  const double b = formula.b ? of(formula.b) : 0;
  switch (formula.op) {
  case Op::negate:
    return -a;
  case Op::add:
    return a + b;
  case Op::subtract:
    return a - b;
  case Op::multiply:
    return a * b;
  case Op::divide:
    return a / b;
  case Op::power:
    return b == 2 ? a * a : std::pow(a, b);
  case Op::less:
    return a < b ? 1 : 0;
  case Op::less_equal:
    return a <= b || meet_nearby(formula, variables) ? 1 : 0;
  case Op::equal:
    return a == b || meet_nearby(formula, variables) ? 1 : 0;
  case Op::min:
    return std::isnan(b) ? b : std::min(a, b);
  case Op::max:
    return std::max(a, b); // so max(0, sqrt(x)) is 0 for a negative x
  case Op::abs:
    return std::abs(a);
  case Op::floor:
    return std::floor(a);
  case Op::atan2:
    return std::atan2(a, b);
  default:
    return formula.b ? formula.curve->value_at({a, b, formula.c ? of(formula.c) : 0})
                     : formula.curve->value(a);
  }
}

} // namespace multirate::internal
