#include "output/console.h"

#include "base/communicator.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace multirate::internal {
namespace {

std::string duration(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 120)
    return std::to_string(whole) + " s";
  return whole < 7200
             ? std::to_string(whole / 60) + " min"
             : std::to_string(whole / 3600) + " h " + std::to_string(whole / 60 % 60) + " min";
}

} // namespace

Console::Console(bool quiet, Listener listener)
    : root_(Communicator::world().is_root()), quiet_(quiet || !root_),
      terminal_(!listener.line && isatty(STDOUT_FILENO) != 0), listener_(std::move(listener)) {}

void Console::clear() {
  if (showing_)
    std::cout << "\r\033[K" << std::flush;
  showing_ = false;
}

void Console::say(const std::string &line) {
  clear();
  if (!quiet_ && listener_.line)
    listener_.line(line);
  else if (!quiet_)
    std::cout << line << std::endl;
}

void Console::table(const std::vector<std::vector<std::string>> &rows) {
  std::vector<std::size_t> widths;
  for (const auto &row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], row[i].size());
  }
  for (const auto &row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i)
      line += "  " + row[i] + std::string(widths[i] - row[i].size(), ' ');
    say(line.erase(line.find_last_not_of(' ') + 1));
  }
}

void Console::warn(const std::string &message, const std::string &label) {
  if (std::find(warnings_.begin(), warnings_.end(), message) != warnings_.end())
    return;
  warnings_.push_back(message);
  clear();
  if (listener_.warning)
    listener_.warning(message);
  else if (root_)
    std::cerr << label << ": " << message << std::endl;
}

void Console::progress(const std::string &task, int done, int total) {
  if (task != task_ || done <= last_) { // time from here, past the first slab's factorisation
    task_ = task;
    first_ = done;
    task_time_ = {};
  }
  last_ = done;
  const bool milestone = !terminal_ && task == "solving" && done == total;
  if (quiet_ ||
      (!milestone && since_shown_.seconds() < (terminal_ ? 0.1 : 2 + task_time_.seconds() / 10)))
    return;
  since_shown_ = {};
  std::string line =
      "  " + task + ": slab " + std::to_string(done) + " of " + std::to_string(total);
  if (done > first_)
    line += ", " + duration(task_time_.seconds() / (done - first_) * (total - done)) + " left";
  if (terminal_)
    std::cout << "\r" + line + "\033[K" << std::flush;
  else
    say(line);
  showing_ = terminal_;
}

} // namespace multirate::internal
