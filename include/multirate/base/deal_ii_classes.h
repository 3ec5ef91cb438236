// deal.II's classes by name only, since their headers are slow to compile. From 9.5 on, such a
// declaration must repeat the constraints of its class.
#pragma once

#include <deal.II/base/config.h>
#include <deal.II/base/template_constraints.h>

/// @cond INTERNAL
#ifdef DEAL_II_CXX20_REQUIRES
#define MULTIRATE_VALID_DIMENSIONS                                                                 \
  DEAL_II_CXX20_REQUIRES((concepts::is_valid_dim_spacedim<dim, spacedim>))
#else
#define MULTIRATE_VALID_DIMENSIONS
#endif

namespace dealii {
template <int dim, int spacedim>
MULTIRATE_VALID_DIMENSIONS class Triangulation;
template <int dim, int spacedim>
MULTIRATE_VALID_DIMENSIONS class DoFHandler;
} // namespace dealii

// Where Trilinos has only Tpetra, deal.II makes this name an alias of its matrix on that.
#if DEAL_II_VERSION_GTE(9, 8, 0) && !defined(DEAL_II_TRILINOS_WITH_EPETRA)
#include <deal.II/lac/trilinos_tpetra_to_trilinos_wrappers.h>
#else
namespace dealii::TrilinosWrappers {
class SparseMatrix;
} // namespace dealii::TrilinosWrappers
#endif

#undef MULTIRATE_VALID_DIMENSIONS
/// @endcond
