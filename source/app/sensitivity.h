// The subsection Sensitivity: the derivatives of goals by the constants of a file.
#pragma once

#include "app/setup.h"
#include "output/summary.h"

namespace multirate::internal {

/// Checks the subsection, and returns what then computes the derivatives, by goal and constant.
/// That is nothing if the file asks for none. The setup must outlive it.
std::function<decltype(RunFacts::gradients)(Console &)> plan_gradients(const Setup &setup,
                                                                       const Registry &registry);

} // namespace multirate::internal
