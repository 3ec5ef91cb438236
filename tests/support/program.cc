#include "support/program.h"

#include "app/commands/commands.h"
#include "base/text.h"
#include "base/text_file.h"

#include <multirate/app/program.h>

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <regex>

namespace support {

using namespace multirate::internal;

namespace {

/// Taken before MPI starts in this process, and adds what would mislead another.
const Words first_environment = [] {
  Words entries;
  for (char **entry = environ; *entry != nullptr; ++entry)
    entries.emplace_back(*entry);
  return entries;
}();

std::vector<char *> pointers(Words &words) {
  std::vector<char *> result(words.size() + 1);
  std::transform(words.begin(), words.end(), result.begin(),
                 [](std::string &word) { return word.data(); });
  return result;
}

} // namespace

Words operator+(Words a, const Words &b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

fs::path source_folder() { return SOURCE; }
fs::path build_folder() { return BUILD; }

fs::path case_file(const std::string &name) {
  const fs::path own = source_folder() / "tests/cases" / (name + ".prm");
  return fs::exists(own) ? own : source_folder() / "parameters" / (name + ".prm");
}

fs::path new_folder() {
  static struct Parent {
    fs::path path = fs::temp_directory_path() / ("multirate test " + std::to_string(getpid()));
    int n_children = 0;
    ~Parent() {
      std::error_code ignored;
      fs::remove_all(path, ignored);
    }
  } parent;
  fs::path folder = parent.path / std::to_string(++parent.n_children);
  fs::create_directories(folder);
  return folder;
}

void overwrite(const fs::path &file, const std::string &bytes) {
  std::ofstream(file, std::ios::binary) << bytes;
}

fs::path new_file(const std::string &name, const std::string &bytes) {
  fs::path file = new_folder() / name;
  overwrite(file, bytes);
  return file;
}

std::string content(const fs::path &file) { return read_file(file, SIZE_MAX); }

Output::Output(fs::path path) : folder(std::move(path)) {
  const auto summary = nlohmann::json::parse(content(folder / "summary.json"));
  solver = summary["solver"]["type"];
  warnings = summary.value("warnings", Words());
  const auto flat = summary.flatten();
  for (const auto &item : flat.items())
    if (item.value().is_number())
      numbers[item.key().substr(1)] = item.value();
  std::ifstream table(folder / "probes.csv");
  std::string line;
  std::getline(table, line);
  const auto header = std::regex_replace(line, std::regex(R"("([^"]|"")*")"), "quoted");
  const Words columns = split(header);
  while (std::getline(table, line)) {
    const Words row = split(line);
    for (std::size_t i = 0; i < row.size(); ++i)
      probes[columns.at(i)].push_back(row[i].empty() ? NAN : to_number(row[i]).value());
  }
}

double Output::at(const std::string &column, double time) const {
  const std::vector<double> &times = probes.at("time");
  for (std::size_t row = 0; row < times.size(); ++row)
    if (std::abs(times[row] - time) <= 1e-9 * (times.back() - times.front()))
      return probes.at(column)[row];
  throw std::out_of_range("probes.csv has no row at " + to_text(time));
}

Output run(const fs::path &file, const Words &settings, const fs::path &folder) {
  Request request;
  request.file = file;
  request.settings = Words{"Output/Snapshots=0"} + settings;
  request.output = folder;
  request.quiet = true;
  run_command(request, multirate::Program().physics());
  return Output(folder);
}

testing::AssertionResult warns(const Output &output, const Words &parts) {
  return holds(join(output.warnings, "\n"), parts);
}

Words dg(int degree, const Words &subproblems) {
  Words settings;
  for (const std::string &name : subproblems)
    settings.push_back("Time/" + name + "/Element=dG(" + std::to_string(degree) + ")");
  return settings;
}

Words goal(const std::string &name, const std::string &type, const std::string &fields,
           const std::string &where, bool at_final_time) {
  const std::string path = "Goal " + name + "/";
  return {path + "Type=" + type, path + "Fields=" + fields, path + where,
          path + "At final time=" + (at_final_time ? "true" : "false")};
}

testing::AssertionResult holds(const std::string &text, const Words &parts) {
  for (const std::string &part : parts)
    if (text.find(part) == std::string::npos)
      return testing::AssertionFailure() << "'" << part << "' is not in: " << text;
  return testing::AssertionSuccess();
}

testing::AssertionResult refuses(const std::function<void()> &work, const Words &parts) {
  try {
    work();
  } catch (const multirate::InputError &error) {
    return holds(error.what(), parts);
  }
  return testing::AssertionFailure() << "it is accepted";
}

Words set(const Words &settings) {
  Words words;
  for (const std::string &setting : settings)
    words.insert(words.end(), {"--set", setting});
  return words;
}

Words mesh_file(const fs::path &file) {
  return {"Mesh/Lower corner=", "Mesh/Upper corner=", "Mesh/Cells=", "Mesh/File=" + file.string()};
}

Process::Process(const Words &command, const Words &environment) : folder_(new_folder()) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, (folder_ / "out").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_addopen(&actions, 2, (folder_ / "err").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  Words words = command;
  Words variables = environment + first_environment;
  const int error = posix_spawnp(&id_, words[0].c_str(), &actions, nullptr, pointers(words).data(),
                                 pointers(variables).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw std::runtime_error("cannot start " + words[0]);
}

void Process::signal(int number) const { kill(id_, number); }

bool Process::says(const std::string &text) const {
  for (int waited = 0; waited < 60'000; ++waited, usleep(1000))
    if (holds(content(folder_ / "out") + content(folder_ / "err"), {text}))
      return true;
  return false;
}

Finished Process::wait() const {
  int status = 0;
  waitpid(id_, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          content(folder_ / "out"), content(folder_ / "err")};
}

Words program(const Words &arguments, int ranks) {
  Words launcher{MPIRUN, "--oversubscribe", "--timeout", "300", "-np", std::to_string(ranks)};
  if (geteuid() == 0)
    launcher.emplace_back("--allow-run-as-root");
  return (ranks > 1 ? launcher : Words()) + Words{build_folder() / "multirate"} + arguments;
}

} // namespace support
