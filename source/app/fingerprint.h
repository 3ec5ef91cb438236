// Tells a checkpoint whether it belongs to a parameter file.
#pragma once

#include "input/parameter_file.h"

namespace multirate::internal {

/// All that the results depend on, one fact per line. Files count by their content, wherever they
/// lie.
std::string fingerprint(Section root, const std::vector<std::filesystem::path> &data_files);

} // namespace multirate::internal
