"""Reads the last snapshot of the circular seiche with meshio, and checks its curved cells and their values."""
import math
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy

folder = Path(sys.argv[1])
snapshot = ElementTree.parse(folder / "solution.pvd").findall(".//DataSet")[-1]
wavenumber = 1.8411837813406593
swing = math.cos(wavenumber * math.sqrt(9.81) * float(snapshot.attrib["timestep"]))

area = 0.0
for piece in ElementTree.parse(folder / snapshot.attrib["file"]).findall(".//Piece"):
    mesh = meshio.read(folder / piece.attrib["Source"])
    x, y = mesh.points[:, 0], mesh.points[:, 1]
    half = wavenumber**2 * (x * x + y * y) / 4
    j1_over_r = wavenumber / 2 * sum((-half) ** m / math.factorial(m) / math.factorial(m + 1) for m in range(15))
    assert numpy.allclose(mesh.point_data["elevation"], 0.01 * j1_over_r * x * swing, rtol=0, atol=2e-6)
    for cell in mesh.cells[0].data:
        if len(cell) == 6:
            outline = cell[[0, 3, 1, 4, 2, 5]]
        else:
            # VTK runs the points of all four edges towards rising coordinates.
            edges = cell[4 : 4 * math.isqrt(len(cell)) - 4].reshape(4, -1)
            outline = numpy.r_[cell[0], edges[0], cell[1], edges[1], cell[2], edges[2][::-1], cell[3], edges[3][::-1]]
        own = numpy.sum(x[outline] * numpy.roll(y[outline], -1) - y[outline] * numpy.roll(x[outline], -1)) / 2
        assert own > 0
        area += own
# Both meshes have at least 32 points on the wall, whose polygon lacks 0.02.
assert 0 < math.pi - area < 0.025, area
