// The command line, and how errors end the program.
#include <multirate/app/program.h>

#include "app/commands/commands.h"
#include "app/preview.h"
#include "base/memory.h"
#include "base/stop_signals.h"
#include "base/threads.h"

#include <multirate/material/soil_laws.h>

#include <CLI/CLI.hpp>

#include <iostream>

namespace multirate {

using namespace internal;

namespace {

CLI::App &add_file_command(CLI::App &app, const std::string &name, const std::string &purpose,
                           Request &request) {
  CLI::App &command = *app.add_subcommand(name, purpose);
  command.add_option("FILE", request.file, "The parameter file")->required();
  command
      .add_option("--set", request.settings,
                  "Overrides or adds one entry, such as \"Time/Slabs=100\"")
      ->type_name("PATH=VALUE")
      ->allow_extra_args(false);
  command.add_option("--load", request.libraries, "A shared library with a UMAT")
      ->type_name("FILE")
      ->allow_extra_args(false);
  if (name != "check")
    command.add_option("--output", request.output, "The folder for the results [output/STEM]")
        ->type_name("DIR");
  return command;
}

int execute(int argc, const char *const *argv, const Registry &registry, bool root,
            const Listener *host = nullptr) {
  CLI::App app("Solves coupled problems in which each subproblem has its own time steps.");
  app.set_version_flag("--version", "multirate " MULTIRATE_VERSION);
  app.require_subcommand(0, 1);
  Request request;
  request.listener = host != nullptr ? *host : Listener();
  std::string physics;

  CLI::App &run = add_file_command(app, "run", "Solves a parameter file", request);
  run.add_flag("--resume", request.resume, "Goes on from the checkpoint in the output folder");
  run.add_flag("--quiet", request.quiet, "Prints only warnings and errors");
  CLI::App &check =
      add_file_command(app, "check", "Validates a parameter file without solving", request);
  CLI::App &study =
      add_file_command(app, "study", "Measures convergence under refinement", request);
  study.add_option("--ratios", request.ratios,
                   "Steps per slab, such as 1:1,1:4 [those of the file]");
  study.add_option("--levels", request.levels, "How many levels, each with twice the slabs [3]")
      ->check(CLI::Range(1, 30));
  study.add_flag("--refine-space", request.refine_space, "Refines the mesh with each level too");
  CLI::App &fit =
      add_file_command(app, "fit", "Finds the constants that match the readings best", request);
  fit.add_option("--constants", request.constants,
                 "Their names, each with bounds if need be: k,G=1:10")
      ->required();
  fit.add_flag("--quiet", request.quiet, "Prints only warnings and errors");
  CLI::App &plot = *app.add_subcommand("plot", "Draws what a run or a study wrote");
  plot.add_option("DIR", request.output, "Its output folder")->required();
  for (const auto &[name, meaning] :
       {std::pair{"--time", "Draws the snapshot that is nearest to this [the last]"},
        {"--fields", "Fields, outputs or their components, with commas [the fields]"},
        {"--window", "X0,X1,Y0,Y1, or all [where something happens]"},
        {"--slice", "Cuts a 3D mesh by a plane, such as z=-100"},
        {"--deformed", "Moves the mesh by its displacement times this, or auto"}})
    plot.add_option_function<std::string>(
        name,
        [&request, name = name](const std::string &value) {
          request.plot_options.push_back(std::string(name) + "=" + value);
        },
        meaning);
  CLI::App &parameters =
      *app.add_subcommand("parameters", "Prints a parameter file with every key");
  parameters.add_option("PHYSICS", physics, "The name of a physics")->required();

  std::ostringstream nowhere;
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError &error) {
    if (host != nullptr)
      throw InputError(error.what());
    return app.exit(error, root ? std::cout : nowhere, root ? std::cerr : nowhere) == 0 ? 0 : 2;
  }
  for (const std::string &library : request.libraries)
    load_library(library);
  if (run)
    run_command(request, registry);
  else if (check)
    check_command(request, registry);
  else if (study)
    study_command(request, registry);
  else if (fit)
    fit_command(request, registry);
  else if (plot)
    plot_command(request);
  else if (parameters)
    (root ? std::cout : nowhere) << parameter_template(
        find_physics({"", physics, "parameters", {}}, registry));
  else
    throw InputError("a command is missing.\n\n" + app.help());
  return 0;
}

void choose_threads(const Communicator &world) {
  if (std::getenv("DEAL_II_NUM_THREADS") == nullptr)
    limit_threads(world.size() > 1 ? 1 : usable_processors());
}

/// The library raises its errors on all ranks at once, and then the first one speaks. An error that
/// only some ranks have, such as a lack of memory, ends the others by force.
int fail(const std::string &message, int status, const Communicator &ranks) {
  constexpr double patience = 10;
  const bool shared = ranks.size() == 1 || ranks.all_arrive_within(patience);
  if (ranks.is_root() || !shared)
    std::cerr << "Error: " << message << std::endl;
  if (!shared)
    ranks.abort(status);
  MPI_Barrier(ranks.handle()); // the launcher ends all ranks once one has left
  return status;
}

} // namespace

std::pair<int, int> internal::size_and_rank() {
  return {Communicator::world().size(), Communicator::world().rank()};
}

std::string internal::from_first_rank(const std::string &text) {
  const Communicator world = Communicator::world();
  MPI_Barrier(world.handle());
  return world.scatter([&] { return text; });
}

void Program::call(const std::vector<std::string> &words, const Listener &listener) const {
  const Communicator world = Communicator::world();
  choose_threads(world);
  std::vector<const char *> arguments{"multirate"};
  for (const std::string &word : words)
    arguments.push_back(word.c_str());
  const HostsStop stop(listener.wants_to_stop);
  execute(static_cast<int>(arguments.size()), arguments.data(), physics_, world.is_root(),
          &listener);
}

int Program::main(int argc, const char *const *argv) const {
  if (!blas_has_room()) {
    std::cerr << "Error: There is not enough memory to start: " << process_memory_limit().describe()
              << ". Raise it, or set OPENBLAS_NUM_THREADS=1." << std::endl;
    std::_Exit(1);
  }
  const Communicator world = Communicator::world();
  choose_threads(world);
  // Errors meet on a communicator of their own, apart from whatever the other ranks are doing.
  static const Communicator errors = world.duplicate();
  try {
    const SignalWatch signals(world.is_root());
    const int status = execute(argc, argv, physics_, world.is_root());
    if (world.any(!std::cout.flush()))
      throw std::runtime_error("Cannot write to the standard output. Make room where it goes.");
    return status;
  } catch (const InputError &error) {
    return fail(error.what(), 2, errors);
  } catch (const std::bad_alloc &) {
    return fail("There is not enough memory: " + memory_limit().describe() +
                    ". Use fewer cells or steps per slab, Solver/Type = amg, or more machines.",
                1, errors);
  } catch (const std::exception &error) {
    return fail(error.what(), 1, errors);
  }
}

} // namespace multirate
