// The right half of a long pit, in metres: 10 m to the wall, which is 0.8 m thick and 16 m deep.
// Mesh it with
//   gmsh -2 pit.geo
xs[] = {0, 10, 10.8, 50};
columns[] = {6, 1, 10};
widening[] = {0.75, 1, 1.38};
ys[] = {0, -2, -4, -6, -9, -16, -30};
rows[] = {2, 2, 2, 3, 7, 4};
deepening[] = {1, 1, 1, 1, 1, 1.7};

For j In {0:6}
  For i In {0:3}
    Point(10 * j + i + 1) = {xs[i], ys[j], 0};
    If (i > 0)
      Line(100 + 10 * j + i) = {10 * j + i, 10 * j + i + 1};
      Transfinite Curve{100 + 10 * j + i} = columns[i - 1] + 1 Using Progression widening[i - 1];
    EndIf
    If (j > 0)
      Line(200 + 10 * j + i) = {10 * j + i - 9, 10 * j + i + 1};
      Transfinite Curve{200 + 10 * j + i} = rows[j - 1] + 1 Using Progression deepening[j - 1];
    EndIf
    If (i > 0 && j > 0)
      n = 10 * j + i;
      Curve Loop(n) = {199 + n, 100 + n, -(200 + n), -(90 + n)};
      Plane Surface(n) = {n};
    EndIf
  EndFor
EndFor
Transfinite Surface{:};
Recombine Surface{:};

Physical Surface("clay") = {Surface{:}};
Physical Surface("wall") = {12:52:10};
Physical Surface("top") = {11};
Physical Surface("middle") = {21, 31};
Physical Surface("bottom") = {41};
Physical Curve("surface") = {101, 103};
Physical Curve("sides") = {210:260:10, 213:263:10};
Physical Curve("base") = {161:163};
