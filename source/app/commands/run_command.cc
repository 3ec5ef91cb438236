#include "app/commands/commands.h"

#include "app/fingerprint.h"
#include "app/release_1_0.h"
#include "app/remeshing.h"
#include "app/resume.h"
#include "app/sections/sections.h"
#include "app/sensitivity.h"
#include "base/text.h"
#include "output/result_folder.h"
#include "solver/solver_names.h"

namespace multirate::internal {
namespace {

/// A run that a checkpoint of an earlier release resumes keeps that release's scheme, also when it
/// has written later checkpoints since.
Section read_request(const Request &request) {
  Section root = read_input(request.file, request.settings);
  if (request.resume) {
    const std::string stored =
        Checkpoint(request.folder(), "", Communicator::world()).stored_fingerprint();
    keep_earlier_defaults(stored, root);
    if (!stored.empty() && is_of_release_1_0(stored))
      behave_as_release_1_0(root);
    if (!stored.empty() && stored.find("\nmesh/diagonals = ") == std::string::npos &&
        root.open("Mesh").find("Diagonals") == nullptr) // it keeps the triangles of release 1.1
      root.open("Mesh").set("Diagonals", "by round-off", root.origin);
  }
  return root;
}

void write_parameters(const Section &parameters, const fs::path &folder) {
  write_atomically(folder / "parameters.prm",
                   std::string(repeat_heading) + "\n" + print_parameters(parameters));
}

void add_included(const Section &section, const fs::path &main_file, std::vector<fs::path> &files) {
  for (const Entry &entry : section.entries)
    if (!entry.file.empty() && entry.file != main_file &&
        (files.empty() || files.back() != entry.file))
      files.push_back(entry.file);
  for (const Section &below : section.sections)
    add_included(below, main_file, files);
}

/// Only the first rank reads the files that go into it.
std::string shared_fingerprint(const Setup &setup) {
  std::string text;
  return setup.system->ranks.scatter(
      [&] { return text.empty() ? text = fingerprint(setup.parameters, setup.data_files) : text; });
}

class Run {
public:
  Run(const Request &request, const Registry &registry)
      : console_(request.quiet, request.listener),
        setup_(set_up(read_request(request), registry, 1, console_)), ranks_(setup_.system->ranks),
        path_(request.folder()), folder_(path_), fingerprint_(shared_fingerprint(setup_)),
        recorder_(*setup_.system, *setup_.probes, setup_.output, path_, fingerprint_, console_),
        meshes_(setup_, registry, recorder_), sensitivity_(Sensitivity::read(setup_, registry)) {
    recorder_.probes_of = setup_.probes_of;
  }

  void execute(bool resume) {
    describe_clocks(setup_, console_);
    ranks_.on_root([&] { folder_.claim(); });
    try {
      open_folder(resume);
      recorder_.keep_warnings();
      const Stopwatch solve_time;
      Result result = solve();
      setup_.seconds["solve"] = solve_time.seconds() - recorder_.seconds();
      if (const std::optional<double> misfit = recorder_.finish_misfit())
        result.goals["misfit"] = *misfit;
      finish(result);
      report(result);
    } catch (const InputError &error) {
      throw InputError(error.what() + folder_.whereabouts());
    } catch (const SolverError &error) {
      throw SolverError(error.what() + folder_.whereabouts());
    } catch (const std::runtime_error &error) {
      throw std::runtime_error(error.what() + folder_.whereabouts());
    }
  }

private:
  void open_folder(bool resume) {
    const auto fit = [&](const std::string &stored, Progress &progress) {
      fit_progress(stored, fingerprint_, setup_, progress);
      if (setup_.phases) {
        const int phase = setup_.phases->phase_of(progress.position, *setup_.time);
        recorder_.changed(phase, *setup_.phases->build(phase));
      }
    };
    const bool resumed = resume && recorder_.resume(*setup_.time, fit);
    if (resumed)
      console_.say("Resuming after slab " +
                   std::to_string(recorder_.progress().position.next_slab) +
                   (setup_.settings.estimated_goal.empty()
                        ? ""
                        : " of cycle " + std::to_string(recorder_.progress().cycle + 1)));
    else if (resume)
      console_.warn("there is no checkpoint in " + path_.string() + ", so the run starts afresh.",
                    "Note");
    ranks_.on_root([&] {
      folder_.protect(Writer::run, inputs_of(setup_));
      resumed ? folder_.reopen() : folder_.begin();
      write_parameters(setup_.parameters, path_);
    });
  }

  Result solve() {
    try {
      return run_to_end(*setup_.system, *setup_.time, setup_.settings,
                        sensitivity_ ? sensitivity_->watch(recorder_) : recorder_,
                        recorder_.progress(), setup_.covers_space ? &meshes_ : nullptr,
                        setup_.phases ? &*setup_.phases : nullptr);
    } catch (const InputError &) {
      recorder_.abandon();
      if (ranks_.is_root())
        folder_.roll_back();
      throw;
    } catch (const SolverError &error) {
      try {
        recorder_.save();
      } catch (const std::runtime_error &second) {
        throw SolverError(error.what() + std::string(" ") + second.what());
      }
      if (recorder_.progress().position.is_fresh())
        throw;
      throw SolverError(error.what() + (" The results and a checkpoint up to there are in " +
                                        path_.string() + "."));
    }
  }

  void finish(const Result &result) {
    recorder_.progress().position.memory.history = {}; // large, and of no use past the end
    recorder_.progress().position.memory.basis = {};
    recorder_.progress().position.condensation.shrink();
    recorder_.save();
    if (sensitivity_)
      gradients_ = sensitivity_->gradients(console_);
    if (setup_.settings.tolerance > 0) {
      setup_.parameters.open("Adaptivity").set("Tolerance", "");
      if (!setup_.system->description.balanced.empty())
        setup_.parameters.open("Solver").set(
            "Balance tolerance", to_text(balance_tolerance(*setup_.system, setup_.settings)));
      if (result.time.is_listed())
        write_time(result.time, setup_.parameters);
    }
    const Setup &last = meshes_.selected();
    if (const Section mesh = last.parameters.subsection("Mesh");
        mesh.find("Local refinements") != nullptr)
      setup_.parameters.open("Mesh").set("Local refinements",
                                         mesh.require("Local refinements").value);
    setup_.seconds["output"] = recorder_.seconds();
    setup_.seconds["total"] = total_time_.seconds();
    const RunFacts facts{
        setup_.subproblems(),         setup_.regions, setup_.seconds,      ranks_.size(),
        ranks_.max(peak_megabytes()), last.n_cells,   console_.warnings(), error_in_space(),
        setup_.axisymmetric,          gradients_};
    ranks_.on_root([&] {
      write_parameters(setup_.parameters, path_);
      write_steps(path_, result, facts.subproblems);
      if (setup_.covers_space)
        write_cycles(path_, recorder_.progress().meshes);
      write_summary(path_, result, facts);
      folder_.commit();
    });
  }

  std::optional<double> error_in_space() {
    const MeshProgress &progress = recorder_.progress().meshes;
    return setup_.covers_space ? std::optional(progress.cycles.at(progress.shown).in_space)
                               : std::nullopt;
  }

  void report(const Result &result) {
    console_.say("Solved in " + to_text(total_time_.seconds(), 3) + " s by the " +
                 name_of(result.solver) + " solver, with " + to_text(result.iterations, 3) +
                 " iterations per slab");
    for (const Goal &goal : setup_.system->description.goals)
      console_.say("  " + goal.name + " = " + to_text(result.goals.at(goal.name)));
    if (!setup_.output.readings.empty())
      console_.say("  misfit = " + to_text(result.goals.at("misfit")));
    for (const auto &[goal, slopes] : gradients_)
      for (const auto &[constant, slope] : slopes)
        console_.say("  d " + goal + " / d " + constant + " = " + to_text(slope, 7));
    for (const auto &[name, value] : result.limits)
      console_.say("  " + name + " = " + to_text(value, 4));
    console_.say("The results are in " + path_.string());
    if (!result.estimate || result.estimate->tolerance_met)
      return;
    throw std::runtime_error(
        "The tolerance " + to_text(setup_.settings.tolerance) + " is not met after " +
        std::to_string(result.estimate->cycles) + " cycles: the estimate is " +
        to_text(result.estimate->total, 3) +
        (setup_.covers_space ? " in time and " + to_text(*error_in_space(), 3) + " in space" : "") +
        " for a goal of " + to_text(result.goals.at(setup_.settings.estimated_goal), 3) +
        ". The best result is kept in " + path_.string() +
        ". A goal that is zero, or round-off, meets no relative tolerance. "
        "Otherwise raise Adaptivity/Maximum cycles" +
        (setup_.covers_space ? ", Adaptivity/Maximum cells, the memory" : "") +
        " or Adaptivity/Maximum "
        "steps, or use an element of higher degree.");
  }

  Stopwatch total_time_;
  Console console_;
  Setup setup_;
  Communicator ranks_;
  fs::path path_;
  ResultFolder folder_;
  std::string fingerprint_;
  Recorder recorder_;
  Remeshing meshes_;
  decltype(RunFacts::gradients) gradients_;
  std::unique_ptr<Sensitivity> sensitivity_;
};

} // namespace

std::vector<fs::path> inputs_of(const Setup &setup) {
  std::vector<fs::path> files = setup.data_files;
  add_included(setup.parameters, setup.parameters.origin, files);
  for (const Section &section : setup.parameters.sections)
    if (const Entry *file = section.find("File"))
      files.emplace_back(file->value);
  return files;
}

void run_command(const Request &request, const Registry &registry) {
  Run(request, registry).execute(request.resume);
}

} // namespace multirate::internal
