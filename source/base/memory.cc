#include "base/memory.h"

#include "base/text.h"

#include <multirate/base/error.h>

#include <unistd.h>

namespace multirate::internal {

void check_memory(double bytes, int n_ranks, const std::string &what, const std::string &remedy) {
  const double room =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (room > 0 && bytes / n_ranks > room)
    throw InputError(what + " would need at least " + to_text(bytes / n_ranks / 1e9, 3) +
                     " GB per rank, and the limit is this machine's " + to_text(room / 1e9, 3) +
                     " GB. " + remedy);
}

} // namespace multirate::internal
