// What release 1.0 stored, where today's defaults differ from its behaviour.
#pragma once

#include "input/parameter_file.h"

namespace multirate::internal {

/// Sets the keys that came after release 1.0 as that release behaved, unless the file sets them.
/// Returns the settings that differ from the defaults.
std::vector<std::string> behave_as_release_1_0(Section &root);

/// Whether a fingerprint has no key that makes a run differ from those of release 1.0.
bool is_of_release_1_0(const std::string &fingerprint);

/// Removes the entries that say what release 1.0 did without them.
void remove_later_keys(Section &root);

/// Up to release 1.1 some keys had other defaults. A file that leaves one unset resumes such a
/// checkpoint with the value that it had then.
void keep_earlier_defaults(const std::string &fingerprint, Section &root);

} // namespace multirate::internal
