// The upper half of a planar 4:1 contraction. The cells shrink towards the sharp corner at (0, 1).
Point(1) = {-16, 0, 0}; Point(2) = {0, 0, 0}; Point(3) = {20, 0, 0};
Point(4) = {-16, 1, 0}; Point(5) = {0, 1, 0}; Point(6) = {20, 1, 0};
Point(7) = {-16, 4, 0}; Point(8) = {0, 4, 0};

Line(1) = {2, 1}; Line(2) = {5, 4}; Line(3) = {8, 7};
Line(4) = {2, 3}; Line(5) = {5, 6};
Line(6) = {4, 1}; Line(7) = {5, 2}; Line(8) = {6, 3};
Line(9) = {4, 7}; Line(10) = {5, 8};

Curve Loop(1) = {2, 6, -1, -7};
Curve Loop(2) = {5, 8, -4, -7};
Curve Loop(3) = {2, 9, -3, -10};
For i In {1:3}
  Plane Surface(i) = {i};
EndFor

Transfinite Curve{1:5} = 21 Using Progression 1.25;
Transfinite Curve{6:8} = 9 Using Progression 1.3;
Transfinite Curve{9, 10} = 15 Using Progression 1.2;
Transfinite Surface{1:3};
Recombine Surface{1:3};

Physical Surface("melt") = {1:3};
Physical Curve("inlet") = {6, 9};
Physical Curve("outlet") = {8};
Physical Curve("middle") = {1, 4};
Physical Curve("barrel") = {3, 10};
Physical Curve("die") = {5};
