"""Data and checked options, made ready for the core.

Only the options that were given go to the core. It fills in the rest, and returns them all as
`settings`, which is what results record.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any, cast

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.alignment import prepare
from cointboot._input.checks import is_auto
from cointboot._input.data import Table
from cointboot._input.labels import LOCATED, labels_of, located, named_rows
from cointboot._input.options import BOOTSTRAP_OPTIONS, MODEL_OPTIONS, OPTIONS
from cointboot._input.seasons import with_seasons
from cointboot._notes import Note
from cointboot._progress import QUIET, running

REGRESSORS = ("exog", "restricted_exog")
_RESTRICTED_TERMS = {"restricted_constant": ["const"], "restricted_trend": ["trend"]}


def _given(options: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """The options among `names` that are set. None, where it is the default, counts as unset."""
    return {
        name: options[name]
        for name in names
        if name in options and not (options[name] is None and OPTIONS[name].default is None)
    }


def regressors_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options `exog` and `restricted_exog`, where they are given."""
    return _given(options, REGRESSORS)


def _columns(table: Table) -> _core.Columns:
    return {"values": table.values, "names": table.names}


@dataclass(frozen=True)
class Model:
    """Checked data and model options. Every method has an entry that starts from one.

    The table is given the season of each row, whenever the model gets a table or a period.
    """

    table: Table
    regressors: dict[str, Table]
    given: _core.ModelSettings

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", with_seasons(self.table, self.given.get("seasons")))

    @property
    def settings(self) -> _core.ModelSettings:
        """Every model option. The seasons of the rows are no option: they belong to the table."""
        settings = _core.model_settings(self.given)
        settings.pop("season_of_rows", None)
        return settings

    @property
    def core(self) -> _core.ModelArguments:
        columns = {what: _columns(table) for what, table in self.regressors.items()}
        options = self.given
        if self.table.season_of_rows is not None:
            options = {**options, "season_of_rows": self.table.season_of_rows.tolist()}
        return {
            "data": _columns(self.table),
            "exog": columns.get("exog"),
            "restricted_exog": columns.get("restricted_exog"),
            "options": options,
        }

    def with_options(self, **changes: Any) -> Model:
        """The same data under other options."""
        return replace(self, given=_model_options({**self.given, **changes}))

    def at_order(self, lags: int) -> Model:
        return self.with_options(lags=lags, max_lags=None)

    def regressor_names(self, what: str) -> tuple[str, ...]:
        return tuple(self.regressors[what].names) if what in self.regressors else ()

    def beta_names(self) -> list[str]:
        """The names of the rows of beta."""
        case = self.settings["deterministic"]
        terms = _RESTRICTED_TERMS.get(case, [])
        kind = "trend" if case.endswith("trend") else "shift"
        terms = [*terms, *(f"{kind}_{date}" for _, date in self.settings["breaks"])]
        return [*self.table.names, *terms, *self.regressor_names("restricted_exog")]

    def fields(self, out: _core.Output, notes: Sequence[str] = ()) -> dict[str, Any]:
        """The fields of a `ModelResult`, given what the core returned and any further notes."""
        settings = self.settings
        return {
            # Only the results that can be weighted record that, in `weight_fields`.
            **{name: value for name, value in settings.items() if name != "weighting"},
            **{what: self.regressor_names(what) for what in REGRESSORS},
            **labels_of(settings, self.table),
            "nobs": out["nobs"],
            "notes": (*self.table.notes, *out["notes"], *notes),
            "series": tuple(self.table.names),
            "sample": self.table.span(out["nobs"]),
            "lags": out["lags"],
            "lag_criterion": settings["lags"] if isinstance(settings["lags"], str) else None,
        }


def _model_options(options: Mapping[str, Any]) -> _core.ModelSettings:
    names = [name for name in MODEL_OPTIONS if name not in REGRESSORS]
    return cast("_core.ModelSettings", _given(options, names))


def model_of(data: Any, options: Mapping[str, Any]) -> Model:
    """Takes the model options out of checked `options`, and the data through the front door."""
    regressors = regressors_of(options)
    table, *others = prepare(data, regressors, options.get("gaps"))
    if len(table.names) < 2:
        raise InputError(
            f"the data have one series, '{table.names[0]}'; cointegration needs at least two "
            "columns, with a row for each date"
        )
    model = located_model(table, dict(zip(regressors, others, strict=True)), options)
    return with_outliers_found(model) if is_auto(options.get("outliers")) else model


def located_model(table: Table, regressors: dict[str, Table], options: Mapping[str, Any]) -> Model:
    """The model of prepared tables. The rows and series that the options name are looked up."""
    plain = {name: value for name, value in options.items() if name not in LOCATED}
    found, notes = located(options, table)
    if notes:
        table = replace(table, notes=(*table.notes, *notes))
    return Model(table, regressors, _model_options(plain | found))


def outliers_note(outliers: Sequence[tuple[int, str]]) -> Note:
    text = "No outlier was found."
    if outliers:
        dates = ", ".join(date for _, date in outliers)
        text = f"Outliers were found. These rows hold or echo one, and have a dummy: {dates}."
    return Note("outliers_found", text)


def with_outliers_found(model: Model) -> Model:
    """The model with an impulse dummy for each outlier, and a note that names them."""
    outliers = named_rows(_core.find_outliers(model.core, QUIET), model.table.index)
    table = model.table.take(slice(None), outliers_note(outliers))
    return replace(model, table=table).with_options(outliers=outliers)


@dataclass(frozen=True)
class Bootstrap:
    """Checked bootstrap options, and how to run them. `core` has a seed, given or drawn."""

    core: _core.BootstrapSettings
    notes: tuple[Note, ...]
    threads: int | None
    progress: bool | None

    @property
    def settings(self) -> _core.BootstrapSettings:
        return _core.bootstrap_settings(self.core)

    @property
    def level(self) -> float:
        return self.settings["level"]

    def with_options(self, **changes: Any) -> Bootstrap:
        return replace(self, core=cast("_core.BootstrapSettings", {**self.core, **changes}))

    def running(self) -> AbstractContextManager[_core.Run]:
        return running(self.threads, self.progress)

    def fields(self) -> dict[str, Any]:
        """The options as a `SystemTestResult` records them."""
        fields: dict[str, Any] = dict(self.settings)
        if fields["bootstrap"] is None:
            fields |= {"leverage": False, "bias_correction": None, "replications": 0, "seed": None}
        return fields


def bootstrap_of(options: Mapping[str, Any], **defaults: Any) -> Bootstrap:
    """Takes the bootstrap options out of checked `options`. `defaults` are a function's own."""
    given = _given(options, BOOTSTRAP_OPTIONS)
    core = {**defaults, **given, "seed": checks.seed(given.get("seed"))}
    bootstrap = Bootstrap(
        cast("_core.BootstrapSettings", core), (), options.get("threads"), options.get("progress")
    )
    settings = bootstrap.settings
    if settings["bias_correction"] is None and "bias_replications" in given:
        raise InputError("bias_replications is given, but bias_correction is None; drop one")
    if settings["bootstrap"] is None:
        return replace(bootstrap, notes=_without_bootstrap(given, defaults))
    return bootstrap


def refined_bootstrap_of(options: Mapping[str, Any], **defaults: Any) -> Bootstrap:
    """`bootstrap_of` for a function whose `defaults` include a refinement."""
    bootstrap = bootstrap_of(options, **defaults)
    # `bootstrap_of` reads a refinement of None as one that is not given.
    if options.get("refinement", True) is None or bootstrap.settings["bootstrap"] is None:
        return bootstrap.with_options(refinement=None)
    return bootstrap


def _without_bootstrap(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> tuple[Note, ...]:
    """Refuses options that ask for another method; those that only size the run get a note."""
    unused = [name for name, value in given.items() if value and name != "level"]
    for name in unused:
        default = defaults.get(name, OPTIONS[name].default)
        if name not in ("seed", "replications") and given[name] != default:
            raise InputError(f"{name} needs a bootstrap, but bootstrap is None; drop one of them")
    if not unused:
        return ()
    text = f"Without a bootstrap, these had no effect: {', '.join(unused)}."
    return (Note("unused_options", text),)
