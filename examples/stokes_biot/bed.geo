// A channel over a bed. The two are meshed apart, so their nodes do not match: gmsh -2 bed.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 3, 0.5};
Rectangle(2) = {0, -1, 0, 3, 1};
MeshSize{1:4} = 0.11;
MeshSize{5:8} = 0.19;
Physical Surface("fluid") = {1};
Physical Surface("bed") = {2};
Physical Curve("outlet") = {2};
Physical Curve("lid") = {3};
Physical Curve("inlet") = {4};
Physical Curve("base") = {5};
Physical Curve("sides") = {6, 8};
