"""Rewrites full-text fort.63 and fort.64 files as ADCIRC's sparse text (.sparse) and netCDF (.nc)."""
import sys

import netCDF4

DRY = -99999.0

for path, names in zip(sys.argv[1:], (["zeta"], ["u-vel", "v-vel"])):
    with open(path) as full:
        title, counts, *lines = full.read().splitlines()
    nodes = int(counts.split()[1])
    with open(path + ".sparse", "w") as sparse, netCDF4.Dataset(path + ".nc", "w") as netcdf:
        netcdf.createDimension("time", None)
        netcdf.createDimension("node", nodes)
        times = netcdf.createVariable("time", "f8", ("time",))
        columns = [netcdf.createVariable(name, "f8", ("time", "node"), fill_value=DRY) for name in names]
        print(title, counts, sep="\n", file=sparse)
        for record, first in enumerate(range(0, len(lines), nodes + 1)):
            head, *rows = lines[first : first + nodes + 1]
            wet = [row for row in rows if float(row.split()[1]) != DRY]
            print(f"{head} {len(wet)} {DRY}", *wet, sep="\n", file=sparse)
            times[record] = float(head.split()[0])
            for k, column in enumerate(columns):
                column[record] = [float(row.split()[1 + k]) for row in rows]
