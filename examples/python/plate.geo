// A plate of 10 by 5 by 2 mm, whose top is at z = 0. `gmsh -3 plate.geo` writes plate.msh.
SetFactory("OpenCASCADE");
Box(1) = {0, -2.5, -2, 10, 5, 2};
Physical Volume("plate") = {1};
Mesh.MeshSizeMin = 0.7;
Mesh.MeshSizeMax = 0.7;
