"""What a solve reports."""

import dataclasses
import math
from typing import Sequence

from . import _api


@dataclasses.dataclass(frozen=True, repr=False)
class Result:
    """pcgrr_result of the C API: for one right-hand side, or the worst of several. An unknown figure is NaN."""

    status: str
    message: str
    iterations: int
    replacements: int
    classical_iterations: int
    residual_norm: float
    relative_residual: float
    recursive_residual: float
    estimated_gap: float
    true_gap: float
    reference_norm: float
    condition_estimate: float
    setup_seconds: float
    columns: Sequence["Result"] = ()
    products: int = 0
    wait_seconds: float = 0.0
    error_estimate: float = math.nan
    null_space_share: float = math.nan
    ilu_shift: float = 0.0
    converged_by: str = "none"
    suggested_degree: int = 0
    matrix_path: str = "caller"
    preconditioner_path: str = "caller"
    preconditioner_rebuilt: bool = False
    solve_seconds: float = math.nan

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    def __repr__(self) -> str:
        shown = [f"status={self.status!r}", f"iterations={self.iterations}", f"relative_residual={self.relative_residual:.3g}"]
        shown += [f"{name}={getattr(self, name):.3g}" for name in ("error_estimate", "null_space_share", "condition_estimate")
                  if not math.isnan(getattr(self, name))]
        shown += [f"columns=<{len(self.columns)} results>"] * (len(self.columns) > 1) + [f"message={self.message!r}"] * bool(self.message)
        return f"Result({', '.join(shown)})"


_FROM_C = [field.name for field in dataclasses.fields(Result) if hasattr(_api.Result, field.name)]


def result_of(raw: _api.Result, columns: Sequence[_api.Result] = (), solve_seconds: float = math.nan) -> Result:
    core = _api.core()
    fields = {name: getattr(raw, name) for name in _FROM_C}
    for name, name_of in (("status", core.pcgrr_status_name), ("converged_by", core.pcgrr_test_name),
                          ("matrix_path", core.pcgrr_path_name), ("preconditioner_path", core.pcgrr_path_name)):
        fields[name] = name_of(fields[name]).decode()
    fields["message"] = raw.message.decode(errors="replace")
    return Result(**fields, columns=tuple(result_of(column, (), solve_seconds) for column in columns), solve_seconds=solve_seconds)
