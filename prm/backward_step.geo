// The channel behind a step of half its height, in 300 by 20 cells.
length = 30;
Point(1) = {0, -0.5, 0};
Point(2) = {length, -0.5, 0};
Point(3) = {length, 0.5, 0};
Point(4) = {0, 0.5, 0};
Point(5) = {0, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 1};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

Transfinite Curve{1, 3} = 301;
Transfinite Curve{2} = 21;
Transfinite Curve{4, 5} = 11;
Transfinite Surface{1} = {1, 2, 3, 4};
Recombine Surface{1};

Physical Surface("fluid") = {1};
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {1, 3, 5};
