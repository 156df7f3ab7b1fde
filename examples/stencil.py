"""Solves a Poisson system as SciPy's cg would, and again with pcgrr's own options."""

import numpy as np
import scipy.sparse

import pcgrr

line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(100, 100))
A, b = scipy.sparse.kronsum(line, line), np.ones(100 * 100)

x, info = pcgrr.cg(A, b, rtol=1e-10)
x, result = pcgrr.solve(A, b, tolerance=1e-12, preconditioner="jacobi")
print(result.status, result.iterations, result.relative_residual)
raise SystemExit(bool(info != 0 or np.linalg.norm(b - A @ x) > 1.1e-12 * np.linalg.norm(b)))
