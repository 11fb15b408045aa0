// Half a section through a ram extruder, in millimetres: a barrel, a cone of 45 degrees, and a die.
// The axis is x.
barrel = 10; die = 2.5;

Point(1) = {0, 0, 0, 1.5};
Point(2) = {47.5, 0, 0, 0.6};
Point(3) = {47.5, die, 0, 0.4};
Point(4) = {27.5, die, 0, 0.15};
Point(5) = {20, barrel, 0, 0.6};
Point(6) = {0, barrel, 0, 1.2};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Surface("paste") = {1};
Physical Curve("axis") = {1};
Physical Curve("exit") = {2};
Physical Curve("die") = {3};
Physical Curve("barrel") = {4, 5};
Physical Curve("ram") = {6};
