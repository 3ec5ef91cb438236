// The module multirate._core, which knows the bundled physics.
#include <multirate/app/python.h>

PYBIND11_MODULE(_core, module) { multirate::offer(multirate::Program(), module); }
