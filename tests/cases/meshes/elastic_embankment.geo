// The ground under the right half of an embankment, in metres. Mesh it with
//   gmsh -2 elastic_embankment.geo
fine = 0.7;
coarse = 3.5;
depths[] = {0, -2, -9, -11, -20};
For i In {0:4}
  Point(10 + i) = {0, depths[i], 0, i < 4 ? fine : 2};
  Point(20 + i) = {50, depths[i], 0, coarse};
EndFor
Point(1) = {16, 0, 0, fine}; // the toe

Line(1) = {10, 1};
Line(2) = {1, 20};
For i In {1:4}
  Line(10 + i) = {10 + i, 20 + i};
  Line(20 + i) = {9 + i, 10 + i};
  Line(30 + i) = {19 + i, 20 + i};
EndFor
Curve Loop(1) = {21, 11, -31, -2, -1};
Plane Surface(1) = {1};
For i In {2:4}
  Curve Loop(i) = {20 + i, 10 + i, -(30 + i), -(9 + i)};
  Plane Surface(i) = {i};
EndFor

Physical Surface("crust") = {1};
Physical Surface("soft clay") = {2};
Physical Surface("sand") = {3};
Physical Surface("stiff clay") = {4};
Physical Curve("surface") = {1, 2};
Physical Curve("fill") = {1};
Physical Curve("axis") = {21:24};
Physical Curve("far side") = {31:34};
Physical Curve("sand outlet") = {33};
Physical Curve("bedrock") = {14};
