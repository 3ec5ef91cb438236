#include "output/result_files.h"

#include "base/limits.h"
#include "base/text.h"

#include <algorithm>
#include <array>
#include <fstream>
#include <regex>

namespace multirate::internal {
namespace {

struct ResultKind {
  Writer writer;
  const char *name;       ///< A regular expression.
  std::string_view start; ///< Of its content, in every release.
  bool is_telling;        ///< Whether no other program starts a file so.
};

constexpr std::array<ResultKind, 10> result_kinds{
    {{Writer::run, R"(summary\.json)", "{\n  \"format\": ", false},
     {Writer::run, R"(parameters\.prm)", repeat_heading, true},
     {Writer::run, R"(checkpoint\.bin)", "multirate checkpoint ", true},
     {Writer::run, R"(probes\.csv)", "time", false},
     {Writer::run, R"(steps\.csv)", "subproblem,slab,start,end", true},
     {Writer::run, R"(lines\.csv)", "time,line,distance,x", true},
     {Writer::run, R"(misfit\.csv)", "column,time,read,deviation,computed", true},
     {Writer::run, R"(cycles\.csv)", "cycle,cells,unknowns,goal,space,time", true},
     {Writer::run, R"(solution(\.pvd|-[0-9]{5,}(-[0-9]+)?\.p?vtu))",
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"", false},
     {Writer::study, R"(study(-unfinished)?\.csv)", study_header, true}}};

std::vector<fs::path> files_of_kind(const ResultKind &kind, const fs::path &folder) {
  return entries_matching(folder, "(" + std::string(kind.name) + R"()(\.partial)?)");
}

/// Neither a folder nor a link, which this program never makes under these names.
bool is_plain_file(const fs::path &file) {
  std::error_code ignored;
  return fs::is_regular_file(fs::symlink_status(file, ignored));
}

/// The first bytes of a file.
std::string head_of(const fs::path &file) {
  std::string bytes(1024, '\0');
  std::ifstream stream(file, std::ios::binary);
  stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  bytes.resize(stream.gcount());
  return bytes;
}

bool holds_a_run(const fs::path &folder) {
  for (const ResultKind &kind : result_kinds)
    if (kind.writer == Writer::run && kind.is_telling)
      for (const fs::path &file : files_of_kind(kind, folder))
        if (is_plain_file(file) && head_of(file).rfind(kind.start, 0) == 0)
          return true;
  return !entries_matching(folder, R"(\.earlier-[0-9]+)").empty();
}

/// A run writes no comment below the heading, and no include.
bool has_additions(const fs::path &parameters) {
  std::ifstream lines(parameters);
  std::string line;
  for (std::getline(lines, line); std::getline(lines, line);) {
    for (std::size_t i = 0; i < line.size(); ++i)
      if (line[i] == '#' && (i == 0 || line[i - 1] != '\\'))
        return true;
    if (fold(line).rfind("include ", 0) == 0)
      return true;
  }
  return false;
}

/// A logger's table may start with "time" too. Ours go on with PROBE.FIELD, or with histories.
bool has_columns_of_a_run(const fs::path &probes) {
  std::string header;
  std::getline(std::ifstream(probes), header);
  const std::vector<std::string> columns = fields_of(header);
  if (columns.empty() || columns[0] != "time")
    return false;
  const fs::path parameters = probes.parent_path() / "parameters.prm";
  return std::all_of(columns.begin() + 1, columns.end(),
                     [](const std::string &name) { return name.find('.') != std::string::npos; }) ||
         !is_plain_file(parameters) ||
         fold(read_file(parameters, limits::parameter_file_bytes)).find("set histories") !=
             std::string::npos;
}

bool is_own(const fs::path &file, const ResultKind &kind, bool beside_a_run) {
  if (!is_plain_file(file))
    return false;
  if (std::error_code ignored; fs::is_empty(file, ignored)) // as a power cut leaves it
    return true;
  if (beside_a_run && (file.filename() == "checkpoint.bin" || // which may be damaged
                       (file.extension() == ".partial" && kind.writer == Writer::run)))
    return true;
  if (head_of(file).rfind(kind.start, 0) != 0 || !(kind.is_telling || beside_a_run))
    return false;
  if (file.filename() == "parameters.prm")
    return !has_additions(file);
  if (file.filename().string().rfind("solution", 0) == 0) // other writers of VTK differ here
    return head_of(file).find(R"("UInt64" compressor="vtkZLibDataCompressor">)") !=
           std::string::npos;
  return file.filename() != "probes.csv" || has_columns_of_a_run(file);
}

} // namespace

std::vector<fs::path> entries_matching(const fs::path &folder, const std::string &pattern) {
  const std::regex names(pattern);
  std::vector<fs::path> found;
  std::error_code ignored;
  for (const auto &entry : fs::directory_iterator(folder, ignored))
    if (std::regex_match(entry.path().filename().string(), names))
      found.push_back(entry.path());
  std::sort(found.begin(), found.end());
  return found;
}

std::vector<fs::path> files_named_by(Writer writer, const fs::path &folder) {
  std::vector<fs::path> found;
  for (const ResultKind &kind : result_kinds)
    if (kind.writer == writer)
      for (const fs::path &file : files_of_kind(kind, folder))
        found.push_back(file);
  return found;
}

std::vector<fs::path> foreign_files(Writer writer, const fs::path &folder) {
  const bool beside_a_run = holds_a_run(folder);
  std::vector<fs::path> found;
  for (const ResultKind &kind : result_kinds)
    if (kind.writer == writer)
      for (const fs::path &file : files_of_kind(kind, folder))
        if (!is_own(file, kind, beside_a_run))
          found.push_back(file);
  return found;
}

std::vector<fs::path> pictures_of(Writer writer, const fs::path &folder) {
  const std::string mark = std::string("tEXtSoftware") + '\0' + "Multirate";
  const std::string stems =
      writer == Writer::run ? "(probes|clocks|fields|mesh|cycles|lines)" : "study";
  std::vector<fs::path> found;
  for (const fs::path &file : entries_matching(folder, stems + R"((-[0-9]+)?\.png)"))
    if (is_plain_file(file) && head_of(file).find(mark) != std::string::npos)
      found.push_back(file);
  return found;
}

} // namespace multirate::internal
