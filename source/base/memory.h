// Refuses what cannot fit into memory, before the system would end the program for trying.
#pragma once

#include <string>

namespace multirate::internal {

/// Throws an InputError if even an equal share of `bytes` exceeds this machine's memory. `what`
/// begins the message and `remedy` ends it.
void check_memory(double bytes, int n_ranks, const std::string &what, const std::string &remedy);

} // namespace multirate::internal
