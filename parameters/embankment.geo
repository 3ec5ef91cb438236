// The right half of an embankment and the ground under it, in metres. Mesh it with
//   gmsh -2 embankment.geo
fine = 1.5;
coarse = 6;
depths[] = {0, -2, -9, -12};
For i In {0:3}
  Point(10 + i) = {0, depths[i], 0, i < 3 ? fine : 3};
  Point(20 + i) = {40, depths[i], 0, coarse};
EndFor
Point(30) = {14, 0, 0, 1}; // the toe

Line(1) = {10, 30};
Line(2) = {30, 20};
For i In {1:3}
  Line(10 + i) = {10 + i, 20 + i};
  Line(20 + i) = {9 + i, 10 + i};
  Line(30 + i) = {19 + i, 20 + i};
EndFor
Curve Loop(1) = {21, 11, -31, -2, -1};
Plane Surface(1) = {1};
For i In {2:3}
  Curve Loop(i) = {20 + i, 10 + i, -(30 + i), -(9 + i)};
  Plane Surface(i) = {i};
EndFor

// The lifts, with a slope of 1 in 2.
heights[] = {0, 1.5, 3, 4};
For i In {1:3}
  Point(40 + i) = {0, heights[i], 0, fine};
  Point(30 + i) = {14 - 2 * heights[i], heights[i], 0, fine};
  Line(40 + i) = {40 + i, 30 + i};
  Line(50 + i) = {i == 1 ? 10 : 39 + i, 40 + i};
  Line(60 + i) = {29 + i, 30 + i};
  Curve Loop(10 + i) = {i == 1 ? 1 : 39 + i, 60 + i, -(40 + i), -(50 + i)};
  Plane Surface(10 + i) = {10 + i};
EndFor

Physical Surface("crust") = {1};
Physical Surface("soft clay") = {2};
Physical Surface("sand") = {3};
Physical Surface("lower fill") = {11};
Physical Surface("upper fill") = {12};
Physical Surface("surcharge") = {13};
Physical Curve("surface") = {1, 2};
Physical Curve("axis") = {21:23, 51:53};
Physical Curve("far side") = {31:33};
Physical Curve("sand outlet") = {33};
Physical Curve("bedrock") = {13};
