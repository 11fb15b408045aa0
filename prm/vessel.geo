// A vessel with a narrower side branch, in millimetres.
SetFactory("OpenCASCADE");
angle = 55 * Pi/180;
tip_x = 11 * Cos(angle); tip_y = 11 * Sin(angle);
Cylinder(1) = {-8, 0, 0, 20, 0, 0, 2};
Cylinder(2) = {0, 0, 0, tip_x, tip_y, 0, 1.4};
// The seam of the main tube would cross the fork.
Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} { Volume{1}; }
BooleanUnion(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

inlet() = Surface In BoundingBox{-8.1, -3, -3, -7.9, 3, 3};
main() = Surface In BoundingBox{11.9, -3, -3, 12.1, 3, 3};
branch() = Surface In BoundingBox{tip_x - 2, tip_y - 2, -2, tip_x + 2, tip_y + 2, 2};
wall() = Surface{:};
wall() -= {inlet(), main(), branch()};
Physical Volume("blood") = {3};
Physical Surface("inlet") = inlet();
Physical Surface("main") = main();
Physical Surface("branch") = branch();
Physical Surface("wall") = wall();

Mesh.MeshSizeMin = 1.2;
Mesh.MeshSizeMax = 2;
Mesh.MeshSizeFromCurvature = 9;
