"""How the rank depends on the lag order, the terms, the weights and the ends of the sample."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.dates import label
from cointboot._input.options import NO_TABLES, WeightedTestOptions
from cointboot._input.prepared import Model, bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._methods.rank import STATISTICS, checked_statistic
from cointboot._output import plots
from cointboot._output.report import Report, Section, in_a_row, percent
from cointboot._output.result import ModelResult
from cointboot._shared.finding import is_cointegrated

_CHOICES = {
    "lags": "the lag order",
    "deterministic": "the deterministic terms",
    "weighting": "the weights",
    "start": "the first rows",
    "end": "the last rows",
}
_CASES = {
    "restricted_constant": "a restricted constant",
    "constant": "an unrestricted constant",
    "restricted_trend": "a restricted trend",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SensitivityResult(ModelResult):
    """The outcome of `sensitivity`. The model's fields, and `rank`, are those of the first row.

    `table` has a row for each model. Its `pvalue` is that of rank 0, and its `varied` names the
    choice in which the model differs from the first. `pvalues` has a column for each null rank, up
    to the first that is not rejected. The finding is `fragile` if some model gives another rank,
    and `hinges_on` names the choices that do.
    """

    rank: int
    fragile: bool
    hinges_on: tuple[str, ...]
    table: pd.DataFrame
    pvalues: pd.DataFrame
    statistic: str
    weighting: str | None
    bootstrap: str
    replications: int | str
    level: float
    seed: int

    def to_frame(self) -> pd.DataFrame:
        """The `table`."""
        return self.table.copy()

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each model's p-values. The rank is the number of marks to the left of the level."""
        figure, [axes] = plots.panels(1, ax=ax)
        if ax is None:
            figure.set_size_inches(7.5, 1.4 + 0.27 * len(self.table))
        places = np.arange(len(self.table))
        for null, pvalues in self.pvalues.items():
            marker = "osD^v"[int(str(null)) % 5]
            axes.plot(pvalues, places, marker, markersize=5, label=f"null of rank {null}")
        axes.axvline(self.level, color="0.2", linestyle="--", label=f"{percent(self.level)} level")
        for place in places[self.table["rank"] != self.rank]:
            axes.axhspan(place - 0.5, place + 0.5, color="C3", alpha=0.12, linewidth=0)
        varied = self.table["varied"].to_numpy()
        for place in places[1:][varied[1:] != varied[:-1]]:
            axes.axhline(place - 0.5, color="0.8", linewidth=0.6)
        names = [plots.plain(f"{name}: rank {x}") for name, x in self.table["rank"].items()]
        axes.set_yticks(places, names)
        axes.set(xscale="log", xlabel="p-value", ylim=(len(places) - 0.5, -0.5))
        axes.set(xlim=(min(self.pvalues.min().min(), self.level) / 2, 1.2))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_title("The rank under other choices")
        plots.legend_beside(axes)
        return figure

    def _only_just(self) -> bool:
        """Whether every p-value that changes the rank stays within a factor of 2 of the level."""
        for place, rank in enumerate(self.table["rank"]):
            for null in range(min(rank, self.rank), max(rank, self.rank)):
                pair = self.pvalues[null].iloc[[0, place]]
                if not pair.between(self.level / 2, 2 * self.level).all():
                    return False
        return True

    def _verdict(self) -> str:
        table, opening = self.table, f"At the {percent(self.level)} level the rank is {self.rank}"
        steady = [
            words
            for choice, words in _CHOICES.items()
            if choice in set(table["varied"]) and choice not in self.hinges_on
        ]
        unmoved = f"does not hinge on {in_a_row(steady, 'or')}"
        if not self.fragile:
            everywhere = f"{opening} in all {len(table)} models"
            sentences = [f"{everywhere}, so it {unmoved}." if steady else f"{everywhere}."]
        else:
            causes = in_a_row([_CHOICES[choice] for choice in self.hinges_on])
            others = table[table["rank"] != self.rank].groupby("rank")
            ranks = [f"{rank} with {in_a_row(list(rows.index), 'or')}" for rank, rows in others]
            sentences = [f"{opening}, but that hinges on {causes}: it is {'; and '.join(ranks)}."]
            if self._only_just():
                sentences.append("The p-values only just cross the level.")
            if steady:
                sentences.append(f"The rank {unmoved}.")
        if hollow := int(((table["rank"] > 0) & ~table["cointegrated"]).sum()):
            sentences.append(
                f"In {hollow} of the models the rank is above 0, but no relation between the "
                "series is shown; rank_test of such a model says why."
            )
        return " ".join(sentences)

    def _report(self) -> Report:
        size = self.replications
        draws = f"{size:,} replications" if isinstance(size, int) else "automatic replications"
        facts = self._model_facts() | ({"Weights": self.weighting} if self.weighting else {})
        facts["Test"] = f"{STATISTICS[self.statistic]}; {draws} for each null, seed {self.seed}"
        pvalues = self.pvalues.rename(columns="pvalue, rank {}".format)
        shown = self.table[["lags", "rank", "cointegrated"]].join(pvalues)
        return Report("Sensitivity of the rank", facts, [Section(shown)], self._verdict())


def _row(variant: _core.Output, model: Model, chosen: int) -> dict[str, Any]:
    """`chosen` is the order of the base model."""
    test, (early, late) = variant["test"], variant["dropped"]
    first, last = (label(model.table.index[at]) for at in (early, -1 - late))
    lags = test["lags"]
    names = {
        None: "the base model",
        "lags": f"{lags} lag{'s' * (lags > 1)}{' taken as known' * (lags == chosen)}",
        "deterministic": _CASES.get(variant["deterministic"]),
        "weighting": f"{variant['weighting']} weights",
        "start": f"the rows from {first}",
        "end": f"the rows up to {last}",
    }
    return {
        "model": names[variant["varied"]],
        "varied": variant["varied"] or "nothing",
        "lags": lags,
        "deterministic": variant["deterministic"],
        "weighting": variant["weighting"],
        "first": first,
        "last": last,
        "rank": test["rank"],
        "pvalue": test["hypotheses"][0]["pvalue"],
        "cointegrated": is_cointegrated(test),
    }


@takes_options(bootstrap=NO_TABLES, replications={"default": 1999})
def sensitivity(
    data: Any,
    *,
    statistic: Literal["trace", "max_eigenvalue", "symmetric"] = "trace",
    **options: Unpack[WeightedTestOptions],
) -> SensitivityResult:
    """Run `rank_test` again with other lags, terms and weights, and with a few rows fewer.

    Each model differs from the base model in one choice. An option that you give is held fixed.
    All use one seed, so each row is what `rank_test` gives for that model.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    statistic
        As in `rank_test`.

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> cb.sensitivity(data, seasons=4, replications=199, seed=1).fragile
    True
    """
    if options.get("bootstrap", True) is None:
        raise InputError("sensitivity needs a bootstrap, but bootstrap is None; choose a scheme")
    bootstrap = bootstrap_of(options, replications=1999)
    model = model_of(data, options)
    held = [choice for choice in _CHOICES if choice in options]
    with bootstrap.running() as run:
        out = _core.sensitivity(model.core, bootstrap.core, run, checked_statistic(statistic), held)
    variants, base = out["variants"], out["variants"][0]["test"]
    table = pd.DataFrame([_row(x, model, base["lags"]) for x in variants]).set_index("model")
    table["weighting"] = pd.Series([x["weighting"] for x in variants], table.index, object)
    pvalues = [{x["rank"]: x["pvalue"] for x in each["test"]["hypotheses"]} for each in variants]
    return SensitivityResult._from(
        model.fields(base | {"notes": out["notes"]}),
        bootstrap.fields(),
        rank=base["rank"],
        fragile=bool(out["hinges_on"]),
        hinges_on=tuple(out["hinges_on"]),
        table=table,
        pvalues=pd.DataFrame(pvalues, table.index).rename_axis(columns="null_rank"),
        statistic=statistic,
        weighting=model.settings["weighting"],
    )
