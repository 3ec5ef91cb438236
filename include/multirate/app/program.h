// The program `multirate`, for use with physics of your own.
#pragma once

#include <multirate/base/listener.h>
#include <multirate/problem/physics.h>

namespace multirate {

namespace internal {
/// A physics, free of its type.
struct Registered {
  template <int dim>
  using Define = std::function<void(Problem<dim> &, const Input &)>;

  std::string name;
  std::vector<Key> keys;
  std::tuple<Define<1>, Define<2>, Define<3>> define;
};

/// The number of ranks, and this one.
std::pair<int, int> size_and_rank();
/// The first rank's text on all ranks, once all have asked.
std::string from_first_rank(const std::string &text);
} // namespace internal

/// All commands of `multirate`, for the bundled physics and for those that are added.
///
///     int main(int argc, char **argv) { return Program().add<Mine>("mine").main(argc, argv); }
class Program {
public:
  /// A program that knows the bundled physics.
  Program();

  /// Makes `set Physics = name` use a class that derives from Physics.
  template <typename P>
  Program &add(const std::string &name) {
    const auto physics = std::make_shared<const P>();
    const auto define = [physics](auto &problem, const Input &input) {
      physics->define(problem, input);
    };
    physics_.insert(physics_.begin(), {name, physics->keys(), {define, define, define}});
    return *this;
  }

  /// Runs a command line. Returns 0 if it is done, 2 if the input is wrong, and 1 otherwise.
  int main(int argc, const char *const *argv) const;

  /// Runs a command such as `{"run", "site.prm"}` for a program that goes on afterwards. It leaves
  /// the signals alone, and throws where main() would print an error.
  void call(const std::vector<std::string> &words, const Listener &listener = {}) const;

  /// @cond INTERNAL
  const std::vector<internal::Registered> &physics() const { return physics_; }
  /// @endcond

private:
  std::vector<internal::Registered> physics_;
};

} // namespace multirate
