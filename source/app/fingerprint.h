// Tells a checkpoint whether it belongs to a parameter file.
#pragma once

#include "base/parameter_file.h"

namespace multirate::internal {

/// All that the results depend on, one fact per line. The mesh counts by its content, wherever it
/// lies.
std::string fingerprint(Section root);

} // namespace multirate::internal
