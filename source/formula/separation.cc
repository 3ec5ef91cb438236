#include "formula/separation.h"

#include <cmath>

namespace multirate::internal {
namespace {

using Op = Node::Op;
using Terms = std::vector<SeparatedTerm>;

struct Inseparable {};

class Separator {
public:
  Terms operator()(const Formula &f) {
    constexpr std::size_t most_terms = 200;
    if (--patience_ < 0)
      throw Inseparable();
    if (f->op == Op::number && f->number == 0)
      return {};
    if (!f->uses_time || !f->uses_space)
      return {f->uses_time ? SeparatedTerm{f, number(1)} : SeparatedTerm{number(1), f}};
    Terms terms = of_mixed(*f);
    if (terms.size() > most_terms)
      throw Inseparable();
    return terms;
  }

private:
  Terms of_mixed(const Node &f) {
    switch (f.op) {
    case Op::negate:
      return negated((*this)(f.a));
    case Op::add:
      return joined((*this)(f.a), (*this)(f.b));
    case Op::subtract:
      return joined((*this)(f.a), negated((*this)(f.b)));
    case Op::multiply:
      return combined(Op::multiply, (*this)(f.a), (*this)(f.b));
    case Op::divide:
      return combined(Op::divide, (*this)(f.a), single(f.b));
    case Op::power:
      if (f.b->op != Op::number || f.b->number != std::floor(f.b->number))
        throw Inseparable();
      return combined(Op::power, single(f.a), {{f.b, f.b}});
    case Op::choose:
      return chosen(f.a, f.b, f.c);
    default:
      throw Inseparable();
    }
  }

  Terms single(const Formula &f) {
    Terms terms = (*this)(f);
    if (terms.size() != 1)
      throw Inseparable();
    return terms;
  }

  static Terms joined(Terms a, const Terms &b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
  }

  static Terms negated(Terms terms) {
    for (SeparatedTerm &term : terms)
      term.of_time = make(Op::negate, term.of_time);
    return terms;
  }

  static Terms combined(Op op, const Terms &left, const Terms &right) {
    Terms terms;
    for (const SeparatedTerm &a : left)
      for (const SeparatedTerm &b : right)
        terms.push_back({make(op, a.of_time, b.of_time), make(op, a.of_space, b.of_space)});
    return terms;
  }

  Terms chosen(const Formula &condition, const Formula &then, const Formula &otherwise) {
    if (condition->uses_time && condition->uses_space) { // && and || are choices too
      if (condition->op != Op::choose)
        throw Inseparable();
      return (*this)(make(Op::choose, condition->a, make(Op::choose, condition->b, then, otherwise),
                          make(Op::choose, condition->c, then, otherwise)));
    }
    const auto part = condition->uses_time ? &SeparatedTerm::of_time : &SeparatedTerm::of_space;
    Terms a = (*this)(then);
    Terms b = (*this)(otherwise);
    for (SeparatedTerm &term : a)
      term.*part = make(Op::choose, condition, term.*part, number(0));
    for (SeparatedTerm &term : b)
      term.*part = make(Op::choose, condition, number(0), term.*part);
    return joined(a, b);
  }

  int patience_ = 5000;
};

} // namespace

std::optional<Terms> separate(const Formula &formula) {
  try {
    return Separator()(formula);
  } catch (const Inseparable &) {
    return std::nullopt;
  }
}

} // namespace multirate::internal
