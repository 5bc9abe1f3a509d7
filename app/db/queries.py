"""Query shapes that many services need: bulk inserts, pages and searches."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select, Table, func, or_, select, true

AnyRow = Row[*tuple[Any, ...]]
AnySelect = Select[*tuple[Any, ...]]


def insert_many(
    connection: Connection,
    table: Table,
    columns: Sequence[str],
    rows: Iterable[tuple[object, ...]],
    **constants: object,
) -> None:
    """Insert rows of plain values through the driver's fastest way, in the open transaction.

    `constants` are further columns that have the same value in every row.
    """
    dialect = connection.dialect
    tail = []
    for name, value in constants.items():
        convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        tail.append(convert(value) if convert else value)
    names = [f'"{table.c[name].name}"' for name in (*columns, *constants)]
    target, ending = f"{table.name} ({', '.join(names)})", tuple(tail)
    cursor: Any = connection.connection.cursor()
    if dialect.name == "sqlite":
        statement = f"INSERT INTO {target} VALUES ({', '.join('?' * len(names))})"
        cursor.executemany(statement, (row + ending for row in rows))
    else:
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row + ending)
    cursor.close()


def refresh_statistics(connection: Connection, *tables: Table) -> None:
    """Tell PostgreSQL's planner about a bulk insert now, not when autovacuum next comes by."""
    if connection.dialect.name == "postgresql":
        names = ", ".join(table.name for table in tables)
        connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {names}")


def fetch_page(
    connection: Connection, query: AnySelect, *, limit: int, offset: int
) -> tuple[Sequence[AnyRow], int]:
    """Some rows of an ordered query, and how many it has in all."""
    total = connection.scalar(select(func.count()).select_from(query.order_by(None).subquery()))
    return connection.execute(query.limit(limit).offset(offset)).all(), total or 0


def containing(search: str | None, *columns: ColumnElement[Any]) -> ColumnElement[bool]:
    """Each word of `search` is somewhere in one of `columns`, in any case."""
    condition: ColumnElement[bool] = true()
    for word in (search or "").split():
        condition &= or_(*(column.icontains(word, autoescape=True) for column in columns))
    return condition
