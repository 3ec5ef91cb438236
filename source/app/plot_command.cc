// Runs the Python in plot/, which the build embeds in the library. No shell is involved.
#include "app/commands.h"

#include <multirate/base/error.h>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace multirate::internal {
namespace {

/// The name and the text of each, from the launcher on.
constexpr std::array modules{
#include "plot_modules.inc"
};

constexpr int no_matplotlib = 3;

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

std::string draw(const fs::path &folder, bool study_only) {
  std::vector<std::string> pythons{"/usr/bin/python3",
                                   "python3"}; // the first has Debian's packages
  if (const char *chosen = std::getenv("MULTIRATE_PYTHON"))
    pythons = {chosen};
  for (const std::string &python : pythons) {
    std::vector<std::string> words{python, "-c", modules[1], folder, study_only ? "study" : "all"};
    words.insert(words.end(), modules.begin() + 2, modules.end());
    if (const int status = run(words); status != no_matplotlib)
      return status == 0 ? "" : "The pictures in " + folder.string() + " could not be drawn.";
  }
  return "No picture is drawn, since matplotlib is missing. Install python3-matplotlib, or set "
         "MULTIRATE_PYTHON to a Python that has it. Then run 'multirate plot " +
         folder.string() + "'.";
}

void plot_command(const fs::path &folder) {
  Communicator::world().on_root([&] {
    std::error_code ignored;
    if (!fs::exists(folder / "probes.csv", ignored) && !fs::exists(folder / "study.csv", ignored))
      throw InputError(folder.string(), "this folder has no probes.csv and no study.csv. Give the "
                                        "output folder of a run or a study.");
    if (const std::string obstacle = draw(folder, false); !obstacle.empty())
      throw std::runtime_error(obstacle);
  });
}

} // namespace multirate::internal
