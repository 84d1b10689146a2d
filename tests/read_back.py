"""Reads a run's snapshots with meshio and xarray, and compares the last one with final.csv."""
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy
import xarray

folder = Path(sys.argv[1])
table = numpy.genfromtxt(folder / "final.csv", delimiter=",", names=True)
tracer = sys.argv[2]

snapshots = ElementTree.parse(folder / "solution.pvd").findall(".//DataSet")
pieces = [snapshots[-1].attrib["file"]]
if pieces[0].endswith(".pvtu"):
    pieces = [piece.attrib["Source"] for piece in ElementTree.parse(folder / pieces[0]).findall(".//Piece")]
meshes = [meshio.read(folder / piece) for piece in pieces]
for name, column in (("elevation", "elevation"), (tracer, table.dtype.names[-1])):
    assert numpy.array_equal(numpy.concatenate([mesh.cell_data[name][0] for mesh in meshes]), table[column])
centres = numpy.concatenate([mesh.points[mesh.cells[0].data].mean(axis=1) for mesh in meshes])
assert numpy.allclose(centres[:, 1], table["y"], rtol=1e-14)

data = xarray.open_dataset(folder / "solution.nc")
assert data.mesh.cf_role == "mesh_topology" and len(data.time) == len(snapshots)
assert data.time[-1] == numpy.datetime64("2024-03-01T00:00:01")
corners = data[data.mesh.face_node_connectivity].values.astype(int)
assert numpy.allclose(data.node_x.values[corners].mean(axis=1), table["x"], rtol=1e-14)
levels = data.elevation[-1].values
assert numpy.allclose(levels[corners].mean(axis=1) if data.elevation.location == "node" else levels, table["elevation"])
