// The same problem with other constants, of which only those parts are discretised that changed.
#pragma once

#include "discrete/cell_terms.h"
#include "discrete/spatial_system.h"

namespace multirate {
template <int dim>
class Mesh;
}

namespace multirate::internal {

/// A problem that is not yet discretised.
struct Variant {
  template <int dim>
  Variant(const Mesh<dim> &mesh, const Description &given);

  Description description; ///< With plain operands.
  const void *geometry;
  std::function<std::shared_ptr<const SpatialSystem>()> discretize;
};

/// It belongs to one SpatialSystem, the *base*, which must outlive all that it returns.
class Variations {
public:
  enum class Part {
    loads,
    values, ///< The prescribed and the initial ones.
    terms,  ///< With the residuals, the conduits and the equalities.
    goals   ///< With all that probes need. Their reactions are left to the other parts.
  };

  virtual ~Variations() = default;

  /// Whether a variant has the base's spaces, and a term or a load for each of the base's.
  virtual bool fits(const Variant &variant) const = 0;
  /// A system on the base's spaces, with only one part of a description that fits.
  virtual std::shared_ptr<const SpatialSystem> only(Part part, Description description) const = 0;
  virtual std::unique_ptr<CellTerms> cell_terms() const = 0;
};

} // namespace multirate::internal
