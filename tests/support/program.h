// Runs parameter files, in this process or in one of their own, and reads what they write.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace support {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

Words operator+(Words a, const Words &b);

fs::path source_folder();
fs::path build_folder();
/// A file of tests/cases or of parameters, by its stem.
fs::path case_file(const std::string &name);

/// A new folder, with a blank in its name. It is removed when the tests end.
fs::path new_folder();
/// Writes a file into a new folder.
fs::path new_file(const std::string &name, const std::string &bytes);
std::string content(const fs::path &file);
void overwrite(const fs::path &file, const std::string &bytes);

/// What a run left in its folder.
struct Output {
  explicit Output(fs::path path);

  /// A number of summary.json, by its path: "goals/J".
  double operator[](const std::string &path) const { return numbers.at(path); }
  /// A column of probes.csv at a time. An empty entry is NaN.
  double at(const std::string &column, double time) const;

  fs::path folder;
  std::map<std::string, double> numbers;
  std::string solver;
  Words warnings;
  std::map<std::string, std::vector<double>> probes;
};

/// Runs a file in this process, without snapshots unless a setting asks for them.
Output run(const fs::path &file, const Words &settings = {}, const fs::path &folder = new_folder());

/// Whether `work` throws an InputError whose message holds all `parts`.
testing::AssertionResult refuses(const std::function<void()> &work, const Words &parts);
testing::AssertionResult holds(const std::string &text, const Words &parts);

/// Whether the warnings of a run hold all `parts`.
testing::AssertionResult warns(const Output &output, const Words &parts);

/// The settings for one dG element on several clocks.
Words dg(int degree, const Words &subproblems = {"displacement", "pressure"});
/// The settings for a goal. `where` is "Over=..." or "Point=...".
Words goal(const std::string &name, const std::string &type, const std::string &fields,
           const std::string &where, bool at_final_time = true);

/// Each setting behind a --set.
Words set(const Words &settings);
/// The settings that replace a box by a mesh file.
Words mesh_file(const fs::path &file);

struct Finished {
  int status; ///< 128 plus the signal's number if one ended it.
  std::string out, err;
};

class Process {
public:
  /// `environment` holds NAME=VALUE.
  explicit Process(const Words &command, const Words &environment = {});
  void signal(int number) const;
  /// Whether its standard output or error comes to hold the text within a minute.
  bool says(const std::string &text) const;
  Finished wait() const;

private:
  fs::path folder_;
  int id_ = 0;
};

/// The command line of the program, under mpirun for more than one rank.
Words program(const Words &arguments, int ranks = 1);
inline Finished execute(const Words &command, const Words &environment = {}) {
  return Process(command, environment).wait();
}

} // namespace support
