// Offers a Program as a Python module. It needs pybind11, and the package `multirate`.
#pragma once

#include <multirate/app/program.h>
#include <multirate/base/error.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <mutex>

namespace multirate {

namespace internal {

/// Returns the name of the error, or none, with its message and the warnings. What Python raises
/// meanwhile, as for Ctrl-C, stops the command and is raised afterwards.
inline pybind11::tuple call_from_python(const Program &program,
                                        const std::vector<std::string> &words,
                                        const pybind11::function &say) {
  std::exception_ptr raised;
  const auto in_python = [&](const auto &work) {
    const pybind11::gil_scoped_acquire interpreter;
    try {
      if (!raised)
        work();
    } catch (const pybind11::error_already_set &) {
      raised = std::current_exception();
    }
    return static_cast<bool>(raised);
  };
  std::vector<std::string> warnings;
  const Listener listener{
      [&](const std::string &line) { in_python([&] { say(pybind11::bytes(line)); }); },
      [&](const std::string &warning) { warnings.push_back(warning); },
      [&] {
        return in_python([] {
          if (PyErr_CheckSignals() != 0)
            throw pybind11::error_already_set();
        });
      }};
  std::pair<std::string, std::string> failure;
  try {
    const pybind11::gil_scoped_release others_go_on;
    static std::mutex one_at_a_time;
    const std::lock_guard<std::mutex> lock(one_at_a_time);
    program.call(words, listener);
  } catch (const InputError &error) {
    failure = {"InputError", error.what()};
  } catch (const SolverError &error) {
    failure = {"SolverError", error.what()};
  } catch (const std::runtime_error &error) {
    failure = {"RuntimeError", error.what()};
  }
  if (raised)
    std::rethrow_exception(raised);
  pybind11::list texts; // as bytes, since a message may quote a file that is no UTF-8
  for (const std::string &warning : warnings)
    texts.append(pybind11::bytes(warning));
  return pybind11::make_tuple(failure.first, pybind11::bytes(failure.second), texts);
}

} // namespace internal

/// Gives a module the functions `run`, `check`, `study`, `fit` and `load`, for the physics of
/// `program`.
///
///     PYBIND11_MODULE(mine, module) { multirate::offer(Program().add<Mine>("mine"), module); }
inline void offer(const Program &program, pybind11::module_ &module) {
  module.def("_call",
             [program](const std::vector<std::string> &words, const pybind11::function &say) {
               return internal::call_from_python(program, words, say);
             });
  module.def("_size_and_rank", &internal::size_and_rank);
  module.def("_from_first_rank", &internal::from_first_rank);
  pybind11::module_::import("multirate.commands").attr("offer")(module);
}

} // namespace multirate
