// Times whole runs, from the parameter file to summary.json, without the field snapshots.
#include "baseline.h"

#include "app/commands/commands.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/threads.h"

#include <multirate/app/program.h>

#include <benchmark/benchmark.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include <algorithm>

using namespace multirate;
using namespace multirate::internal;

namespace {

using Lines = std::vector<std::string>;

fs::path file_of(const std::string &name) { return fs::path(PARAMETERS) / (name + ".prm"); }

/// The median of three runs.
Measured run(const std::string &name, Lines settings, int threads = 1) {
  limit_threads(threads);
  Request request;
  request.file = file_of(name);
  request.settings = std::move(settings);
  request.settings.emplace_back("Output/Snapshots=0");
  request.output = fs::temp_directory_path() / ("multirate-benchmark-" + std::to_string(getpid()));
  request.quiet = true;
  Communicator::world(); // starting MPI belongs to the process
  std::array<double, 3> seconds{};
  for (double &each : seconds) {
    const Stopwatch watch;
    run_command(request, Program().physics());
    each = watch.seconds();
  }
  std::sort(seconds.begin(), seconds.end());
  const auto summary = nlohmann::json::parse(read_file(request.output / "summary.json", SIZE_MAX));
  fs::remove_all(request.output);
  return {seconds[1], summary["goals"]["J"]};
}

Lines steps(const std::string &name, int first, int second) {
  const bool heat_wave = name.rfind("heat_wave", 0) == 0;
  return {(heat_wave ? "Time/fluid" : "Time/displacement") +
              ("/Steps per slab=" + std::to_string(first)),
          (heat_wave ? "Time/solid" : "Time/pressure") +
              ("/Steps per slab=" + std::to_string(second))};
}

void against_baseline(benchmark::State &state, const std::string &name, int first, int second) {
  while (state.KeepRunning()) {
    const Lines settings = steps(name, first, second);
    const double two_threads = run(name, settings, 2).seconds;
    const Measured ours = run(name, settings);
    Console console(true);
    const Measured baseline =
        run_baseline(set_up(read_input(file_of(name), settings), Program().physics(), 0, console));
    state.SetIterationTime(ours.seconds);
    state.counters = {{"baseline_s", baseline.seconds},
                      {"times_faster", baseline.seconds / ours.seconds},
                      {"gain_of_2nd_core", ours.seconds / two_threads}};
    state.SetLabel("goals differ by " + to_text(std::abs(ours.goal / baseline.goal - 1), 1));
  }
}

/// All cycles of an adaptive run, against the one run with equal steps that is as accurate.
void adaptive_footing(benchmark::State &state) {
  constexpr double tolerance = 1e-4;
  const auto equal_steps = [](long slabs) {
    Lines settings = steps("footing", 1, 1);
    settings.push_back("Time/Slabs=" + std::to_string(slabs));
    return settings;
  };
  while (state.KeepRunning()) {
    // The error is of first order, so two runs give the limit and the number of slabs needed.
    const double coarse = run("footing", equal_steps(250)).goal;
    const double limit = 2 * run("footing", equal_steps(500)).goal - coarse;
    const long slabs = std::lround(250 * std::abs(coarse / limit - 1) / tolerance);
    const Measured equal = run("footing", equal_steps(slabs));
    Lines settings = equal_steps(state.range());
    settings.insert(settings.end(),
                    {"Adaptivity/Goal=J", "Adaptivity/Tolerance=" + to_text(tolerance)});
    const Measured adaptive = run("footing", settings);
    state.SetIterationTime(adaptive.seconds);
    state.counters = {{"equal_steps_s", equal.seconds},
                      {"equal_slabs", static_cast<double>(slabs)}};
    state.SetLabel("errors " + to_text(std::abs(adaptive.goal / limit - 1), 2) + " adaptive, " +
                   to_text(std::abs(equal.goal / limit - 1), 2) + " equal");
  }
}

void once(benchmark::internal::Benchmark *entry) {
  entry->Iterations(1)->UseManualTime()->Unit(benchmark::kSecond);
}

BENCHMARK_CAPTURE(against_baseline, mandel_1_1, "mandel", 1, 1)->Apply(once);
BENCHMARK_CAPTURE(against_baseline, mandel_1_16, "mandel", 1, 16)->Apply(once);
BENCHMARK_CAPTURE(against_baseline, footing_1_1, "footing", 1, 1)->Apply(once);
BENCHMARK_CAPTURE(against_baseline, footing_1_16, "footing", 1, 16)->Apply(once);
BENCHMARK_CAPTURE(against_baseline, fluid_source_16_1, "heat_wave_2d_fluid", 16, 1)->Apply(once);
BENCHMARK_CAPTURE(against_baseline, solid_source_1_16, "heat_wave_2d_solid", 1, 16)->Apply(once);
BENCHMARK(adaptive_footing)->ArgName("first_slabs")->Arg(4)->Arg(125)->Apply(once);

} // namespace
