// A slope of 1 in 2, 10 m high, on a firm base.
Point(1) = {0, 0, 0, 2}; Point(2) = {32, 0, 0, 1.2}; Point(3) = {12, 10, 0, 2}; Point(4) = {0, 10, 0, 2};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Surface("soil") = {1}; Physical Curve("base") = {1}; Physical Curve("back") = {4};
