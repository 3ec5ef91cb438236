// Half of a strip footing, fine at its edge.
Point(1) = {0, 0, 0, 0.5}; Point(2) = {1, 0, 0, 0.04}; Point(3) = {10, 0, 0, 2}; Point(4) = {10, -5, 0, 3}; Point(5) = {0, -5, 0, 2};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {-5:-1}; Plane Surface(1) = {1};
Physical Surface("soil") = {1}; Physical Curve("footing") = {1}; Physical Curve("sides") = {3, 5}; Physical Curve("base") = {4};
