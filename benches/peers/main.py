"""Times the peers on one problem, on one thread, and prints the seconds as JSON.

Usage: main.py NAME BETA times FORM, SORM and plain sampling. BETA is the index that a solver must reach to count as right.
       main.py NAME times the samplers of OpenTURNS that get a rare failure right.
"""

import json
import os
import sys

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
for setting in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(setting, None)

import common
import numba
import numpy as np
import openturns as ot
import with_numba
import with_numpy
import with_openturns


def main() -> None:
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    spec = common.problem(sys.argv[1])
    if len(sys.argv) == 2:
        print(json.dumps(with_openturns.rare_event(spec)))
        return
    times = with_openturns.design_point(spec, float(sys.argv[2])) | with_numpy.sampling(spec) | with_numba.sampling(spec)
    versions = f"OpenTURNS {ot.__version__}, NumPy {np.__version__}, Numba {numba.__version__}"
    print(json.dumps({**times, "versions": versions}))


if __name__ == "__main__":
    main()
