// The derivatives of goals by the constants of a problem.
#pragma once

#include <multirate/march/result.h>
#include <multirate/problem/problem.h>

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace multirate {

/// Numbers by their names.
using Constants = std::map<std::string, double>;

/// By goal, and then by constant.
using Gradients = std::map<std::string, Constants>;

/// The derivatives of some goals of the discrete problem by each constant. `define` gives the
/// problem for any values near `constants`, always on the same mesh. Under MPI all ranks must make
/// the same call.
///
/// It takes one run, and one adjoint run for each goal. A constant costs little more if `define`
/// gives each Problem the same Mesh object or a copy, and an assembly if it builds the mesh anew. A
/// problem with a history has no adjoint: it takes two runs for each constant, and warns of that.
template <int dim>
Gradients gradients(const std::function<Problem<dim>(const Constants &)> &define,
                    const Constants &constants, const std::vector<std::string> &goals,
                    const TemporalMesh &time, Settings settings = {});

} // namespace multirate
