#include "output/result_folder.h"

#include "base/text.h"

#include <multirate/base/error.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

namespace multirate::internal {
namespace {

std::vector<fs::path> results_in(const fs::path &folder) {
  std::vector<fs::path> files = files_named_by(Writer::run, folder);
  for (const fs::path &picture : pictures_of(Writer::run, folder))
    files.push_back(picture);
  return files;
}

void move(const fs::path &file, const fs::path &folder) {
  std::error_code error;
  if (fs::rename(file, folder / file.filename(), error); error)
    cannot_write(file, error);
}

std::vector<fs::path> set_aside_in(const fs::path &folder) {
  return entries_matching(folder, R"(\.earlier-[0-9]+)");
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
  return folders.empty() ? "" : " The earlier results are in " + join(folders, " and ") + ".";
}

void ResultFolder::protect(Writer writer, const std::vector<fs::path> &inputs) const {
  const std::string who = writer == Writer::run ? "run" : "study";
  const auto refuse = [&](const fs::path &file, const std::string &which) {
    throw InputError(file.string(), "a " + who + " would overwrite this file, which " + which +
                                        ". Rename it, or choose another folder with --output.");
  };
  std::error_code ignored;
  for (const fs::path &file : files_named_by(writer, path_))
    if (std::any_of(inputs.begin(), inputs.end(),
                    [&](const fs::path &input) { return fs::equivalent(file, input, ignored); }))
      refuse(file, "it reads");
  for (const fs::path &file : foreign_files(writer, path_))
    refuse(file, "no " + who + " wrote as it is now");
}

void ResultFolder::begin() { aside_ = set_aside(results_in(path_), path_); }

void ResultFolder::reopen() const {
  std::vector<fs::path> files = pictures_of(Writer::run, path_);
  for (const fs::path &file : entries_matching(path_, R"(summary\.json|(steps|cycles)\.csv)"))
    files.insert(files.begin(), file); // so the summary goes first
  set_aside(files, path_);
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
