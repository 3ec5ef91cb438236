#include "mesh/readers/mesh_format.h"

#include "base/text.h"
#include "base/text_file.h"
#include "mesh/readers/abaqus_syntax.h"

#include <multirate/base/error.h>

#include <algorithm>

namespace multirate::internal {
namespace {

/// Every format shows itself within so many bytes, but for Abaqus's.
constexpr std::size_t head_size = 1 << 16;

constexpr const char *convert = "Export it in one of these formats, or "
                                "convert it with Gmsh or with 'meshio convert IN OUT.inp'.";
constexpr const char *mesh_it = "Mesh it in Gmsh, and give the .msh file that Gmsh saves.";
constexpr const char *unpack_it = "Unpack it, and give the mesh file that it holds.";

struct ForeignFormat {
  const char *name;
  const char *remedy;
  /// It has one of these. They start a line of text, in lower case and with single blanks.
  std::vector<std::string_view> marks;
};

/// Their marks are the first bytes of the file.
const std::vector<ForeignFormat> binary_formats{
    {"an HDF5 file, such as MED, CGNS or Exodus", convert, {"\x89HDF"}},
    {"a netCDF file, such as Exodus", convert, {"CDF\1", "CDF\2", "CDF\5"}},
    {"a gzip archive", unpack_it, {"\x1F\x8B"}},
    {"a zip archive", unpack_it, {"PK\3\4"}}};

/// The first that fits counts, so those with vague marks come last.
const std::vector<ForeignFormat> text_formats{
    {"a pointer of Git LFS", "Fetch the mesh with 'git lfs pull'.", {"version https://git-lfs"}},
    {"an LS-DYNA deck", convert, {"*keyword", "*element_"}},
    {"a mesh in Gmsh's format 1", "Open it in Gmsh, and export it as 4.1 or 2.2.", {"$nod\n"}},
    {"a VTK file", convert, {"# vtk datafile", "<vtkfile"}},
    {"an XDMF file", convert, {"<xdmf"}},
    {"a DOLFIN XML mesh", convert, {"<dolfin"}},
    {"an FEBio model", convert, {"<febio_spec"}},
    {"an ANSYS APDL file", convert, {"nblock,", "/prep7", "/com,ansys"}},
    {"an ANSYS Fluent mesh",
     "meshio writes this format for the name .msh, unless it is given '--output-format gmsh22' "
     "or, in Python, file_format=\"gmsh22\". Save the mesh in Gmsh's format or in Abaqus's.",
     {"(0 \"", "(1 \"", "(2 2)", "(2 3)", "(10 (0 "}},
    {"a Medit mesh", convert, {"meshversionformatted"}},
    {"a Netgen mesh", convert, {"mesh3d\n"}},
    {"an MFEM mesh", convert, {"mfem mesh", "mfem nc mesh"}},
    {"an SU2 mesh", convert, {"ndime="}},
    {"a GiD mesh", convert, {"mesh dimension", "mesh \""}},
    {"an OpenGeoSys 5 mesh", convert, {"#fem_msh"}},
    {"a COMSOL mesh", convert, {"# created by comsol"}},
    {"a Gambit neutral file", convert, {"** gambit neutral"}},
    {"an OpenFOAM file", convert, {"foamfile"}},
    {"a FLAC3D grid", convert, {"* flac3d", "* gridpoints"}},
    {"a Tecplot file", convert, {"variables =", "variables="}},
    {"a Nastran deck", convert, {"begin bulk", "cend\n", "grid ", "grid,", "grid*"}},
    {"an I-DEAS universal file", convert, {"-1\n151\n", "-1\n164\n", "-1\n2411\n", "-1\n2420\n"}},
    {"a result file of CalculiX", "Give the deck that it was computed from.", {"1c\n", "1uuser"}},
    {"a STEP geometry", mesh_it, {"iso-10303-21"}},
    {"a BREP geometry", mesh_it, {"dbrep_drawableshape", "cascade topology"}},
    {"an STL surface", mesh_it, {"facet normal"}},
    {"a PLY or OFF surface", convert, {"ply\n", "off\n"}},
    {"a Gmsh geometry script",
     mesh_it,
     {"point(", "point (", "setfactory", "merge \"", "include \"", "rectangle(", "box("}}};

/// Its lines without the empty ones, folded and each between two '\n'. An XML tag starts a line.
std::string folded_lines(std::string_view text) {
  std::string lines = "\n";
  for (std::size_t start = 0, end = 0; start < text.size(); start = end) {
    end = std::min(text.find_first_of("\n<", start + 1), text.size());
    if (const std::string line = fold(text.substr(start, end - start)); !line.empty())
      lines += line + "\n";
  }
  return lines;
}

template <typename Has>
void refuse_any(const std::vector<ForeignFormat> &formats, const std::string &file,
                const Has &has) {
  for (const auto &[name, remedy, marks] : formats)
    if (std::any_of(marks.begin(), marks.end(), has))
      throw InputError(file, std::string("this is ") + name +
                                 ", which is not read: a mesh must be in Gmsh's format 4.1 or 2.2, "
                                 "or in Abaqus's. " +
                                 remedy);
}

} // namespace

MeshFormat mesh_format(std::string_view bytes, const std::string &file) {
  refuse_any(binary_formats, file,
             [&](std::string_view mark) { return bytes.substr(0, mark.size()) == mark; });
  const std::string head = folded_lines(decode(bytes.substr(0, head_size)));
  const auto has_line = [&](std::string_view mark) {
    return head.find("\n" + std::string(mark)) != std::string::npos;
  };
  if (head.rfind("\n$comments\n", 0) == 0 || has_line("$meshformat"))
    return MeshFormat::gmsh;
  // A deck's title is free text, so its keywords count before other marks. LS-DYNA has *NODE too.
  if (!has_line("*keyword") && !has_line("*element_") &&
      (abaqus::describes_mesh(head) || abaqus::describes_mesh(decode(bytes))))
    return MeshFormat::abaqus;
  refuse_any(text_formats, file, has_line);
  if (head == "\n" && bytes.size() <= head_size)
    throw InputError(file, "the file is empty. Export the mesh again.");
  throw InputError(file, std::string("this is no Gmsh mesh, which starts with $MeshFormat, and no "
                                     "Abaqus mesh, which has *Node and *Element. ") +
                             convert);
}

} // namespace multirate::internal
