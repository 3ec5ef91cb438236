// Warns of subsections that are legal, but hardly do what was meant.
#pragma once

#include "input/parameter_file.h"

#include <multirate/base/key.h>
#include <multirate/space/region.h>

namespace multirate::internal {

class Communicator;

/// Of a Material all of whose values later ones replace, in all its cells.
void warn_of_replaced_materials(const Section &root, const Regions &regions,
                                const Communicator &ranks);

/// Of a load that adds to the same key on the same region in another file.
void warn_of_repeated_loads(const Section &root, const std::vector<Key> &physics);

} // namespace multirate::internal
