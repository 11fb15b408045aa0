// The upper half of a channel of width 4 around a cylinder of radius 1. Three blocks surround the
// cylinder. Their cells are thin at its wall, and along the wake, where the polymer is stretched.
s = Sqrt(0.5);
Point(1) = {0, 0, 0};
Point(2) = {-1, 0, 0}; Point(3) = {-s, s, 0}; Point(4) = {s, s, 0}; Point(5) = {1, 0, 0};
Point(6) = {-2, 0, 0}; Point(7) = {-2, 2, 0}; Point(8) = {2, 2, 0}; Point(9) = {2, 0, 0};
Point(10) = {-12, 0, 0}; Point(11) = {-12, 2, 0}; Point(12) = {16, 2, 0}; Point(13) = {16, 0, 0};

Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {5, 1, 4};
Line(4) = {6, 7}; Line(5) = {7, 8}; Line(6) = {9, 8};
For i In {0:3}
  Line(7 + i) = {2 + i, 6 + i};
EndFor
Line(11) = {6, 10}; Line(12) = {7, 11}; Line(13) = {10, 11};
Line(14) = {9, 13}; Line(15) = {8, 12}; Line(16) = {13, 12};

Curve Loop(1) = {7, 4, -8, -1};
Curve Loop(2) = {8, 5, -9, -2};
Curve Loop(3) = {10, 6, -9, -3};
Curve Loop(4) = {11, 13, -12, -4};
Curve Loop(5) = {14, 16, -15, -6};
For i In {1:5}
  Plane Surface(i) = {i};
EndFor

Transfinite Curve{1, 4, 13} = 5;
Transfinite Curve{2, 5} = 13;
Transfinite Curve{3, 6, 16} = 8 Using Progression 1.5;
Transfinite Curve{7:10} = 9 Using Progression 1.25;
Transfinite Curve{11, 12} = 7 Using Progression 1.6;
Transfinite Curve{14, 15} = 11 Using Progression 1.3;
Transfinite Surface{1:5};
Recombine Surface{1:5};

Physical Surface("fluid") = {1:5};
Physical Curve("inlet") = {13};
Physical Curve("outlet") = {16};
Physical Curve("middle") = {7, 10, 11, 14};
Physical Curve("cylinder") = {1:3};
Physical Curve("wall") = {5, 12, 15};
