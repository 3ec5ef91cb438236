#include "app/framework_keys.h"

#include "base/text.h"

namespace multirate::internal {

const std::vector<Key> &framework_keys() {
  static const std::vector<Key> keys{
      {"", "Physics", "The equations to solve.", ""},
      {"", "Constants", "name = value, ... for use in every expression.", ""},
      {"Mesh", "Lower corner",
       "Of a box, one number per axis. Its sides are the regions xmin, xmax, ... zmax.", ""},
      {"Mesh", "Upper corner", "Of the box.", ""},
      {"Mesh", "Cells", "How many the box has along each axis.", ""},
      {"Mesh", "Grading",
       "Of the box, per axis: about how many times longer its longest cells are than those at the "
       "Focus.",
       ""},
      {"Mesh", "Focus",
       "Where the cells of a graded box are shortest. That is the lower corner unless set.", ""},
      {"Mesh", "Planes x/y/z",
       "Coordinates, with commas, at which the box has faces, as between layers.", ""},
      {"Mesh", "File",
       "In place of a box: a Gmsh .msh or Abaqus .inp file. Its groups are regions.", ""},
      {"Mesh", "Refinements", "How often every cell is halved.", "0"},
      {"Mesh", "Local refinements",
       "Which cells are split after that. Adaptivity/Space writes this into parameters.prm.", ""},
      {"Mesh", "Merge nodes", "Joins the parts of a mesh file where their nodes coincide.",
       "false"},
      {"Mesh", "Glue",
       "Parts that touch but share no nodes are joined weakly, and are neighbours for an "
       "interface. False unless set.",
       ""},
      {"Mesh", "Cracks",
       "Parts that touch but share no nodes are meant to be separate: no warning.", "false"},
      {"Mesh", "Diagonals",
       "Of a square among triangles: by number of the nodes unless set, or by round-off as in "
       "release 1.1.",
       ""},
      {"Mesh", "Axisymmetric",
       "A 2D mesh is a half section: x is the radius, y the axis. False unless set, but true for "
       "Abaqus CAX elements.",
       ""},
      {"Table", "File",
       "A CSV file. NAME(argument) is then a function in every expression, linear between the "
       "rows.",
       ""},
      {"Table", "Columns",
       "Those of the arguments and the value, as headers or numbers. A date and its time count as "
       "one.",
       "1, 2"},
      {"Table", "Arguments",
       "1 unless set. With 2 or 3, the rows fill a rectangular grid, on which it is multilinear.",
       ""},
      {"Table", "Time unit", "s, min, h, d or a. The first argument is then a date and time.", ""},
      {"Table", "Time origin",
       "The date at which the argument is 0. That is the earliest unless set.", ""},
      {"Table", "Missing",
       "Values that mark a gap, such as -9999, NaN or empty. Those rows are left out.", ""},
      {"Region", "Cells", "A condition on the centres of cells, such as y < 0.", ""},
      {"Region", "Faces", "A condition on the centres of boundary faces.", ""},
      {"Region", "Inner faces", "A condition on the centres of the faces between cells.", ""},
      {"Region", "Point", "A node, at which to prescribe a value.", ""},
      {"Material", "From", "A time, or a stage's name for its start, from which these values hold.",
       ""},
      {"Boundary", "From",
       "A time, or a stage's name for its start, from which these conditions and loads hold.", ""},
      {"Boundary", "Until", "The same for their end.", ""},
      {"Stage", "Start",
       "When the work begins. The stage's name is then a region: the faces that it lays bare.", ""},
      {"Stage", "End", "When it is done. That is its start unless set.", ""},
      {"Stage", "Remove",
       "Regions of cells that vanish at the start. Their forces fall linearly to zero by the end.",
       ""},
      {"Stage", "Add",
       "Regions of cells that appear at the start, free of stress. Their weight grows until the "
       "end.",
       ""},
      {"Boundary", "Periodic with",
       "These faces and those of the named region, a translation apart, share all their values.",
       ""},
      {"Time", "Start", "The start time.", "0"},
      {"Time", "End", "The end time.", ""},
      {"Time", "Slabs", "How many slabs lie between them.", ""},
      {"Time", "Growth", "How many times longer each slab is than the one before.", "1"},
      {"Time", "Points", "In place of those four: the start time and the ends of the slabs.", ""},
      {"Model", "Degree", "The degree in space.", "1"},
      {"Initial values", "From",
       "values; equilibrium, the steady state under the data at the start time; or rest, from "
       "which displacements then count.",
       "values"},
      {"Goal", "Type",
       "integral, gradient energy, L2 error, nodal L2 error; reaction, which is what prescribed "
       "values and springs "
       "supply; or normal force, shear force or bending moment across a section.",
       ""},
      {"Goal", "Fields",
       "Fields, or components of fields and outputs, with commas. Their integrals add up.", ""},
      {"Goal", "Over", "Regions of cells or of faces, with commas, cut to where the field lives.",
       "all"},
      {"Goal", "Point", "In place of a region: takes the value at this point.", ""},
      {"Goal", "Section point",
       "For the forces in a wall: a point on the cut through its cells, about which the moment is "
       "taken.",
       ""},
      {"Goal", "Section normal", "Across that cut, one number per axis.", ""},
      {"Goal", "Section axis",
       "In 3D, the direction in the cut about which the moment is taken. The shear force is across "
       "it.",
       ""},
      {"Goal", "Factor", "A multiplier.", "1"},
      {"Goal", "At final time", "Takes the value at the end instead of the integral over time.",
       "false"},
      {"Goal", "Reference", "The true value, for a study. It is extrapolated unless set.", ""},
      {"Probe", "Point", "Where every field is recorded in probes.csv.", ""},
      {"Probe", "Outputs", "Outputs or their components to record too, with commas.", ""},
      {"Line", "From", "Where it starts. lines.csv gets its points at the times of the snapshots.",
       ""},
      {"Line", "To", "Where it ends.", ""},
      {"Line", "Points", "How many, equally spaced.", "101"},
      {"Line", "Outputs", "Outputs or their components to record too, with commas.", ""},
      {"Readings", "Of",
       "The column of probes.csv that the table of this name holds measurements of.", ""},
      {"Readings", "Deviation",
       "Their standard deviation. It is 1 unless set, and fit then estimates it.", ""},
      {"Sensitivity", "Goals", "Those whose derivatives go into summary.json, with commas.", ""},
      {"Sensitivity", "Constants", "Those by which they are taken.", ""},
      {"Solver", "Type", "auto, direct, block or amg.", "auto"},
      {"Solver", "Tolerance",
       "The backward error at which a slab counts as solved. Unless set, round-off, or up to 1e-10 "
       "under multigrid.",
       ""},
      {"Solver", "Balance tolerance",
       "Between the steps of a field that balances there too, the share of the other fields' "
       "change "
       "that it may miss. 0 solves for it at every fine step. Unless set, 2e-3, or on a small mesh "
       "1e-6.",
       ""},
      {"Adaptivity", "Goal", "The goal whose error in time is estimated.", ""},
      {"Adaptivity", "Space",
       "The estimate covers the error in space too, and Tolerance refines the mesh too.", "false"},
      {"Adaptivity", "Tolerance",
       "Refines the clocks until the estimate, relative to the goal, is below this.", ""},
      {"Adaptivity", "Maximum cycles", "Refinement gives up after so many cycles.", "12"},
      {"Adaptivity", "Maximum steps", "Refinement gives no subproblem more steps than this.",
       "100000"},
      {"Adaptivity", "Maximum cells",
       "Refinement stops near this many cells, or where memory would run out.", "1000000"},
      {"Output", "Snapshots",
       "How many times the fields are written, evenly over the slabs, or all for every step.",
       "20"},
      {"Output", "Times",
       "In their place: the times of the snapshots and lines. The clocks stay as they are.", ""},
      {"Output", "Shared points",
       "Cells of one material share their points in the VTU files. True unless set.", ""},
      {"Output", "Histories",
       "Goals whose value in space becomes a column of probes.csv, with commas.", ""},
      {"Output", "Checkpoint interval", "The seconds of wall time between checkpoints.", "60"}};
  return keys;
}

std::vector<Key> keys_of(const Description &problem) {
  std::vector<Key> keys;
  for (const auto &subproblem : problem.subproblems) {
    keys.push_back({"Mesh/" + subproblem.name, "Refinements",
                    "Its fields live on a mesh that is halved so many times more.", ""});
    const std::string kind = "Time/" + subproblem.name;
    keys.push_back({kind, "Element", "dG(r) with r >= 0, or cG(r) with r >= 1.", "dG(0)"});
    keys.push_back({kind, "Steps per slab", "How many equal steps it takes in each slab.", "1"});
    keys.push_back(
        {kind, "Points", "In their place: the start time and the ends of all its steps.", ""});
    keys.push_back(
        {kind, "Neighbours see",
         "For cG(r): the field, unless this is projection. Its projection on degree r - 1 "
         "is stable beside clocks that are not nested.",
         ""});
  }
  for (int f = 0; f < static_cast<int>(problem.fields.size()); ++f) {
    const auto &field = problem.fields[f];
    if (field.projection_of >= 0 || (field.auxiliary && problem.follows(f)))
      continue;
    const std::string name = capitalize(field.name) + (field.is_vector ? " x/y/z" : "");
    if (problem.is_shown(f))
      keys.push_back({"Boundary", name, "Prescribes this field. A later subsection wins.", ""});
    if ((problem.is_shown(f) && field.is_vector) || field.kind == SpaceKind::raviart_thomas)
      keys.push_back({"Boundary", "Normal " + field.name,
                      "Prescribes the outward normal component. The rest slides freely.", ""});
    if (field.kind == SpaceKind::raviart_thomas)
      continue;
    keys.push_back({"Initial values", name, "This field at the start time.", "0"});
    keys.push_back({"Exact solution", name, "This field, for the error goals.", ""});
  }
  return keys;
}

} // namespace multirate::internal
