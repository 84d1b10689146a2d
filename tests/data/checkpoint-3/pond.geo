SetFactory("OpenCASCADE");
Disk(1) = {4, 2, 0, 4, 2};
Physical Surface(1) = {1};
Physical Curve("shore") = {1};
Mesh.MeshSizeMax = 0.7;
Mesh.ElementOrder = 2;
