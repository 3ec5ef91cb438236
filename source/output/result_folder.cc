#include "output/result_folder.h"

#include "base/limits.h"
#include "base/text.h"

#include <multirate/base/error.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <regex>
#include <vector>

namespace multirate::internal {
namespace {

/// The files whose names match. The summary marks a run as complete, so it is the first of them: it
/// goes first and returns last.
std::vector<fs::path> matching(const fs::path &folder, const char *pattern) {
  const std::regex names(pattern);
  std::vector<fs::path> found;
  std::error_code ignored;
  for (const auto &entry : fs::directory_iterator(folder, ignored))
    if (std::regex_match(entry.path().filename().string(), names))
      found.push_back(entry.path());
  std::partition(found.begin(), found.end(),
                 [](const fs::path &path) { return path.filename() == "summary.json"; });
  return found;
}

std::vector<fs::path> results_in(const fs::path &folder) {
  return matching(
      folder,
      R"((summary\.json|(probes|steps|cycles)\.csv|parameters\.prm|checkpoint\.bin|)"
      R"((probes|clocks|fields|mesh|cycles)\.png|solution\.pvd|solution-[0-9-]+\.p?vtu)(\.partial)?)");
}

void move(const fs::path &file, const fs::path &folder) {
  std::error_code error;
  if (fs::rename(file, folder / file.filename(), error); error)
    cannot_write(file, error);
}

std::vector<fs::path> set_aside_in(const fs::path &folder) {
  return matching(folder, R"(\.earlier-[0-9]+)");
}

void make_folder(const fs::path &path) {
  std::error_code error;
  if (fs::create_directories(path, error); error)
    cannot_write(path, error);
}

/// Returns their new folder, which exists only if there are any.
fs::path set_aside(const std::vector<fs::path> &files, const fs::path &folder) {
  fs::path aside;
  std::error_code ignored;
  for (int n = 1; aside.empty() || fs::exists(aside, ignored); ++n)
    aside = folder / (".earlier-" + std::to_string(n));
  for (const fs::path &file : files) {
    make_folder(aside);
    move(file, aside);
  }
  return aside;
}

} // namespace

ResultFolder::~ResultFolder() {
  if (descriptor_ >= 0)
    close(descriptor_);
}

void ResultFolder::claim() {
  std::error_code ignored;
  made_ = !fs::exists(path_, ignored);
  make_folder(path_);
  descriptor_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // Some file systems have no locks, and then a run must still be possible.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError(path_.string(), "another run is writing to this folder. Wait for it to end, "
                                     "or choose another folder with --output.");
}

std::string ResultFolder::whereabouts() const {
  std::vector<std::string> folders;
  for (const fs::path &folder : set_aside_in(path_))
    folders.push_back(folder.string());
  std::sort(folders.begin(), folders.end());
  return folders.empty() ? "" : " The earlier results are in " + join(folders, " and ") + ".";
}

void ResultFolder::protect(const std::vector<fs::path> &inputs) const {
  std::error_code ignored;
  const fs::path parameters = path_ / "parameters.prm";
  const bool is_of_a_run =
      fs::is_regular_file(parameters, ignored)
          ? decode(read_file(parameters, limits::parameter_file_bytes)).rfind(repeat_heading, 0) ==
                0
          : fs::exists(path_ / "summary.json", ignored);
  const auto refuse = [](const fs::path &file, const std::string &which) {
    throw InputError(file.string(), "a run would overwrite this file, which " + which +
                                        ". Rename it, or choose another folder with --output.");
  };
  for (const fs::path &file : results_in(path_)) {
    if (std::any_of(inputs.begin(), inputs.end(),
                    [&](const fs::path &input) { return fs::equivalent(file, input, ignored); }))
      refuse(file, "it reads");
    if (!is_of_a_run && fs::is_regular_file(file, ignored) &&
        find_name({".prm", ".csv", ".png"}, file.extension().string()))
      refuse(file, "no run wrote");
  }
}

void ResultFolder::begin() { aside_ = set_aside(results_in(path_), path_); }

void ResultFolder::reopen() const {
  set_aside(
      matching(path_,
               R"(summary\.json|(steps|cycles)\.csv|(probes|clocks|fields|mesh|cycles)\.png)"),
      path_);
}

void ResultFolder::roll_back() const {
  if (aside_.empty())
    return;
  std::error_code ignored;
  for (const fs::path &file : results_in(path_))
    fs::remove(file, ignored);
  const std::vector<fs::path> earlier = results_in(aside_);
  for (auto file = earlier.rbegin(); file != earlier.rend(); ++file)
    move(*file, path_);
  fs::remove(aside_, ignored);
  if (made_)
    fs::remove(path_, ignored);
}

void ResultFolder::commit() const {
  std::error_code ignored;
  for (const fs::path &folder : set_aside_in(path_)) {
    for (const fs::path &file : results_in(folder))
      fs::remove(file, ignored);
    fs::remove(folder, ignored);
  }
}

} // namespace multirate::internal
