// A channel of 60 by 20 millimetres, with an elliptic pebble that lies askew in it.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 60, 20};
Disk(2) = {24, 10, 0, 8, 4};
Rotate {{0, 0, 1}, {24, 10, 0}, Pi/6} { Surface{2}; }
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };

Physical Surface("fluid") = {3};
Physical Curve("inlet") = Curve In BoundingBox{-1, -1, -1, 1, 21, 1};
Physical Curve("outlet") = Curve In BoundingBox{59, -1, -1, 61, 21, 1};
Physical Curve("sides") = {Curve In BoundingBox{-1, -1, -1, 61, 1, 1},
                           Curve In BoundingBox{-1, 19, -1, 61, 21, 1}};
Physical Curve("pebble") = Curve In BoundingBox{10, 1, -1, 40, 19, 1};

Mesh.MeshSizeMax = 2;
Mesh.MeshSizeFromCurvature = 30;
