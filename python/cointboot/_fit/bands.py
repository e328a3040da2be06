"""What the results with bootstrap bands share: their options, fields and summary lines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.options import SCHEMES
from cointboot._input.prepared import Bootstrap, bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._output.report import percent
from cointboot._output.result import Result

# The defaults of the crate's `Dynamics::bootstrap`.
_DEFAULTS = {"bootstrap": "iid", "bias_correction": "shrink", "correct_alpha": True}

takes_band_options = takes_options(
    bootstrap={
        "default": _DEFAULTS["bootstrap"],
        "choices": SCHEMES | {None: "the point values alone"},
    },
    bias_correction={"default": _DEFAULTS["bias_correction"]},
    correct_alpha={"default": _DEFAULTS["correct_alpha"]},
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BandResult(Result):
    """A result with bounds at `coverage`, which are None without a bootstrap.

    `block_length` is that of the blocks of residuals. `failed` counts the samples that could not
    be fitted, and were left out.
    """

    series: tuple[str, ...]
    rank: int
    lags: int
    coverage: float
    bootstrap: str | None
    block_length: int | None
    bias_correction: str | None
    bias_replications: int
    correct_alpha: bool
    replications: int
    failed: int
    seed: int | None
    _fractional: bool = False

    def _facts(self) -> dict[str, str]:
        model = (
            f"FCVAR with lags={self.lags}" if self._fractional else f"VAR({self.lags}) in levels"
        )
        facts = {
            "Series": ", ".join(self.series),
            "Model": f"{model} of rank {self.rank}, {self.nobs} observations",
        }
        if self.bootstrap is None:
            return facts
        scheme = SCHEMES[self.bootstrap]
        if (self.block_length or 1) > 1:
            scheme += f" in blocks of {self.block_length}"
        if self.bias_correction:
            scheme += ", corrected for bias"
        size = f"{self.replications:,} replications, seed {self.seed}"
        return facts | {"Bounds": f"{percent(self.coverage)}, each by itself; {scheme}; {size}"}


@dataclass(frozen=True)
class Bands:
    """Checked options of a band."""

    bootstrap: Bootstrap
    coverage: float
    block_length: int | None

    @property
    def core(self) -> _core.BandArguments:
        return {
            "bootstrap": self.bootstrap.core,
            "coverage": self.coverage,
            "block_length": self.block_length,
        }

    def fields(self, fit: Any, drawn: _core.Output | None, notes: Sequence[str]) -> dict[str, Any]:
        """The fields of a `BandResult` for a VECM or an FCVAR. `drawn` is None without draws."""
        used = self.bootstrap.fields()
        return used | {
            "correct_alpha": used["correct_alpha"] and used["bias_correction"] is not None,
            "coverage": self.coverage,
            "block_length": drawn.get("block_length")
            if drawn and used["bootstrap"] == "iid"
            else None,
            "failed": drawn["failed"] if drawn else 0,
            "nobs": fit.nobs,
            "series": fit.series,
            "rank": fit.rank,
            "lags": fit.lags,
            "notes": tuple(dict.fromkeys([*fit.notes, *notes, *self.bootstrap.notes])),
        }


def bands_of(coverage: float, options: Mapping[str, Any]) -> Bands:
    defaults = _DEFAULTS
    if options.get("bias_correction", True) is None:
        defaults = defaults | {"correct_alpha": False}
    bootstrap, block_length = bootstrap_of(options, **defaults), options.get("block_length")
    if block_length is not None and bootstrap.settings["bootstrap"] is None:
        raise InputError("block_length needs a bootstrap, but bootstrap is None; drop one of them")
    return Bands(bootstrap, checked_coverage(coverage), block_length)


def checked_coverage(coverage: Any) -> float:
    if not 0 < checks.number("coverage", coverage) < 1:
        raise InputError(f"coverage is {coverage!r}; give a share between 0 and 1, such as 0.9")
    return float(coverage)
