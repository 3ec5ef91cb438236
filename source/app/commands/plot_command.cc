// Runs the plots of the Python package that lies beside the library. No shell is involved.
#include "app/commands/commands.h"

#include <multirate/base/error.h>

#include <dlfcn.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace multirate::internal {
namespace {

constexpr int wrong_input = 2;
constexpr int no_matplotlib = 3;

/// The package's folder takes the place of the working folder, whose files must not be imported.
constexpr const char *launcher = R"(
import sys
sys.path[:] = [sys.argv[1], *filter(None, sys.path)]
try:
    from multirate.plot.main import main
except ImportError:
    sys.exit(3)
sys.exit(main(sys.argv[2:]))
)";

/// In a build tree or in an installation.
std::optional<fs::path> find_package() {
  Dl_info library{};
  std::error_code ignored;
  if (dladdr(launcher, &library) != 0)
    for (const char *folder : {"../python", MULTIRATE_INSTALLED_PACKAGE})
      if (const fs::path path = fs::canonical(library.dli_fname, ignored).parent_path() / folder;
          fs::exists(path / "multirate/plot/main.py", ignored))
        return path;
  return std::nullopt;
}

/// The exit status, or `no_matplotlib` if there is no such program.
int run(std::vector<std::string> words) {
  std::vector<char *> arguments(words.size() + 1);
  std::transform(words.begin(), words.end(), arguments.begin(),
                 [](std::string &word) { return word.data(); });
  pid_t child = 0;
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK); // empty, so that Ctrl-C reaches it
  const int error =
      posix_spawnp(&child, arguments[0], nullptr, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  if (error != 0)
    return no_matplotlib;
  int status = 0;
  return waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}

} // namespace

std::string draw(const fs::path &folder, const std::vector<std::string> &options) {
  const std::optional<fs::path> package = find_package();
  if (!package)
    return "No picture is drawn, since the Python package is not beside the library. Install "
           "Multirate again.";
  std::vector<std::string> pythons{"/usr/bin/python3",
                                   "python3"}; // the first has Debian's packages
  if (const char *chosen = std::getenv("MULTIRATE_PYTHON"))
    pythons = {chosen};
  for (const std::string &python : pythons) {
    std::vector<std::string> words{python,   "-B",     "-c",
                                   launcher, *package, "--folder=" + folder.string()};
    words.insert(words.end(), options.begin(), options.end());
    const int status = run(words);
    if (status == wrong_input)
      throw InputError(folder.string(),
                       "the options of 'plot' do not fit these results, as said above.");
    if (status != no_matplotlib)
      return status == 0 ? "" : "The pictures in " + folder.string() + " could not be drawn.";
  }
  return "No picture is drawn, since matplotlib is missing. Install python3-matplotlib, or set "
         "MULTIRATE_PYTHON to a Python that has it. Then run 'multirate plot " +
         folder.string() + "'.";
}

void plot_command(const Request &request) {
  const fs::path &folder = request.output;
  Communicator::world().on_root([&] {
    std::error_code ignored;
    if (!fs::exists(folder / "probes.csv", ignored) && !fs::exists(folder / "study.csv", ignored))
      throw InputError(folder.string(), "this folder has no probes.csv and no study.csv. Give the "
                                        "output folder of a run or a study.");
    if (const std::string obstacle = draw(folder, request.plot_options); !obstacle.empty())
      throw std::runtime_error(obstacle);
  });
}

} // namespace multirate::internal
