// Fluid round a unit cube that stands on the plane z = 0. "body" is its four sides and its top.
SetFactory("OpenCASCADE");
DefineConstant[ margin = 0.4, near = 0.2, far = 0.35 ];
a = 0.5 + margin;
Box(1) = {-a, -a, 0, 2 * a, 2 * a, 1 + margin};
Box(2) = {-0.5, -0.5, 0, 1, 1, 1};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
body() = Surface In BoundingBox{-0.51, -0.51, -0.01, 0.51, 0.51, 1.01};
MeshSize{ PointsOf{ Volume{3}; } } = far;
MeshSize{ PointsOf{ Surface{body()}; } } = near;
Physical Surface("body") = {body()};
Physical Volume("fluid") = {3};
