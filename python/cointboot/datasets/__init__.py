"""Two quarterly data sets in the public domain, which come by way of statsmodels, and a panel."""

from pathlib import Path

import pandas as pd

__all__ = ["capital", "danish", "us_macro"]


def _load(name: str) -> pd.DataFrame:
    frame = pd.read_csv(Path(__file__).with_name(name), index_col="quarter")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q"))


def danish() -> pd.DataFrame:
    """Danish money demand, 1974Q1 to 1987Q3, compiled by Johansen and Juselius (1990).

    ``lrm``, ``lry`` and ``lpy`` are the logs of real money, real income and prices; ``ibo`` is the
    bond rate and ``ide`` the deposit rate.

    Examples
    --------
    >>> import cointboot as cb
    >>> cb.datasets.danish().shape
    (55, 5)
    """
    return _load("danish.csv")


def us_macro() -> pd.DataFrame:
    """Logs of real US consumption, income, investment and GDP, 1959Q1 to 2009Q3.

    The series are from FRED, of the Federal Reserve Bank of St. Louis.

    Examples
    --------
    >>> import cointboot as cb
    >>> cb.datasets.us_macro().shape
    (203, 4)
    """
    return _load("us_macro.csv")


def capital() -> pd.DataFrame:
    """A panel of 23 OECD countries, 1960 to 2019, compiled by Empting and Herwartz (2025).

    ``y``, ``k``, ``l`` and ``g`` are the logs of real GDP, private capital, hours worked and public
    capital. The sources are the Penn World Table, Eurostat and the OECD. This is the data set PCAP
    of the R package pvars, under the licence CC BY 4.0, rounded and without its last year.

    Examples
    --------
    >>> import cointboot as cb
    >>> cb.datasets.capital().shape
    (1380, 4)
    """
    return pd.read_csv(Path(__file__).with_name("capital.csv"), index_col=["country", "year"])
