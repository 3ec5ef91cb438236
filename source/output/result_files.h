// Tells the files that this program wrote from a user's files of the same names.
#pragma once

#include "output/files.h"

#include <vector>

namespace multirate::internal {

/// The first line of every parameters.prm that a run writes.
constexpr std::string_view repeat_heading =
    "# Every value in force. Running this file repeats the run.";

/// The first line of study.csv.
constexpr std::string_view study_header =
    "goal,ratio,level,slabs,unknowns,seconds,value,reference,error,order\n";

enum class Writer { run, study };

/// The entries of a folder that have a name which the writer needs. The summary marks a run as
/// complete, so it is the first of them: it goes first and returns last.
std::vector<fs::path> files_named_by(Writer writer, const fs::path &folder);

/// Those of them that the writer did not write, to judge by their content and their company.
std::vector<fs::path> foreign_files(Writer writer, const fs::path &folder);

/// The pictures that were drawn from the writer's files. They carry the mark of app/plot/common.py.
std::vector<fs::path> pictures_of(Writer writer, const fs::path &folder);

/// The entries of a folder whose names match a regular expression, in the order of the names.
std::vector<fs::path> entries_matching(const fs::path &folder, const std::string &pattern);

} // namespace multirate::internal
