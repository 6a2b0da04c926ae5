"""Rows of results that convert to pandas."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any, Self, TypeVar

Row = TypeVar("Row")


class Table(tuple[Row, ...]):
    """A tuple of rows, which `to_pandas` makes a DataFrame."""

    _columns: tuple[str, ...] = ()
    _dates: tuple[str, ...] = ()

    @classmethod
    def of(cls, row: Any, rows: Iterable[Row], dates: tuple[str, ...] = ()) -> Self:
        """`row` is the dataclass of the rows, and `dates` are its fields with text in UTC."""
        table = cls(rows)
        table._columns, table._dates = tuple(x.name for x in fields(row) if x.repr), dates
        return table

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        if isinstance(index, slice):
            found = type(self)(found)
            vars(found).update(vars(self))
        return found

    def to_pandas(self) -> Any:
        """A pandas DataFrame with a column for each field. Dates are Timestamps in UTC."""
        frame = data_frame(
            ({key: getattr(row, key) for key in self._columns} for row in self), self._columns
        )
        for key in self._dates:
            frame[key] = _pandas().to_datetime(frame[key], utc=True, format="ISO8601")
        return frame


def data_frame(rows: Iterable[Mapping[str, Any]], columns: Iterable[str] = ()) -> Any:
    """`columns` are those of a table without rows. A range x has the columns x_lo and x_hi."""
    records = [{name: x for key in row for name, x in _cells(key, row[key])} for row in rows]
    return _pandas().DataFrame(records, columns=None if records else list(columns))


def _cells(key: str, value: Any) -> list[tuple[str, Any]]:
    if hasattr(value, "lo"):
        return [(f"{key}_lo", value.lo), (f"{key}_hi", value.hi)]
    return [(key, value)]


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas: pip install pandas") from None
    return pandas
