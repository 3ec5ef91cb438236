// A quarter of the rock around a tunnel of radius 1.
Point(1) = {0, 0, 0, 0.5}; Point(2) = {1, 0, 0, 0.12}; Point(3) = {0, 1, 0, 0.12};
Point(4) = {60, 0, 0, 30}; Point(5) = {0, 60, 0, 30};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
Line(4) = {2, 4}; Circle(5) = {4, 1, 5}; Line(6) = {5, 3};
Curve Loop(1) = {1:3}; Plane Surface(1) = {1};
Curve Loop(2) = {4:6, -2}; Plane Surface(2) = {2};
Physical Surface("core") = {1}; Physical Surface("rock") = {2};
Physical Curve("level") = {1, 4}; Physical Curve("upright") = {3, 6}; Physical Curve("far") = {5};
Mesh.ElementOrder = 2;
