// A slit of 200 by 1 by 20, in 20 by 8 by 8 cells that get thinner towards its two plates.
Point(1) = {0, 0, 0};
along[] = Extrude {200, 0, 0} { Point{1}; Layers{20}; };
plate[] = Extrude {0, 0, 20} { Curve{along[1]}; Layers{8}; Recombine; };
heights[] = {0.04, 0.125, 0.29, 0.5, 0.71, 0.875, 0.96, 1};
gap[] = Extrude {0, 1, 0} { Surface{plate[1]}; Layers{{1, 1, 1, 1, 1, 1, 1, 1}, {heights[]}}; Recombine; };

Physical Volume("fluid") = {gap[1]};
Physical Surface("plates") = {plate[1], gap[0]};
Physical Surface("sides") = {gap[2], gap[4]};
Physical Surface("outlet") = {gap[3]};
Physical Surface("inlet") = {gap[5]};
