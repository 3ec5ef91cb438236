// The choices in reading a mesh file.
#pragma once

namespace multirate {

/// What becomes of parts that touch, but share no nodes. By default a run warns of them.
struct MeshOptions {
  bool merge_nodes = false;  ///< Joins the nodes that coincide.
  bool allow_cracks = false; ///< Such parts are meant to be separate, so there is no warning.
  /// Fields are weakly continuous between such parts, and these are neighbours for an interface().
  bool glue = false;
};

} // namespace multirate
