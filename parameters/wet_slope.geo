// A slope of 1 in 2, 10 m high, on 5 m of the same soil. Mesh it with
//   gmsh -2 wet_slope.geo
fine = 1.2;
coarse = 3.5;
Point(1) = {0, -5, 0, coarse};
Point(2) = {50, -5, 0, coarse};
Point(3) = {50, 0, 0, coarse};
Point(4) = {35, 0, 0, fine / 2}; // the toe
Point(5) = {15, 10, 0, fine};    // the crest
Point(6) = {0, 10, 0, coarse};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Surface("soil") = {1};
Physical Curve("base") = {1};
Physical Curve("front") = {2};
Physical Curve("ditch") = {3};
Physical Curve("back") = {6};
