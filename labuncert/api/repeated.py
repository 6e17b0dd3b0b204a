"""Queries that run on every request of a LIMS. Building their SQL costs more than running it, so that is done once."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from django.db import DEFAULT_DB_ALIAS, InterfaceError, OperationalError, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import QuerySet


class RepeatedQuery:
    """``build`` makes a ``values_list`` from one value. ``stand_in`` is a value that occurs nowhere else in it."""

    def __init__(self, build: Callable[[Any], QuerySet[Any, Any]], stand_in: str | int) -> None:
        self.build = build
        self.stand_in = stand_in

    @cached_property
    def _statement(self) -> tuple[str, Any]:
        return self.build(self.stand_in).query.sql_with_params()

    def rows(self, value: str | int) -> list[tuple[Any, ...]]:
        """As the driver gives them: on SQLite, a time has no zone."""
        sql, parameters = self._statement
        parameters = [value if parameter == self.stand_in else parameter for parameter in parameters]
        database = connections[DEFAULT_DB_ALIAS]
        if database.connection is not None and not database.health_check_done and not database.in_atomic_block:
            # It only reads, so it can stand in for the query with which Django tries a kept connection.
            database.health_check_done = True
            try:
                return _fetch(database, sql, parameters)
            except (OperationalError, InterfaceError):
                if database.is_usable():
                    raise
                database.close()
        return _fetch(database, sql, parameters)


def _fetch(database: BaseDatabaseWrapper, sql: str, parameters: list[Any]) -> list[tuple[Any, ...]]:
    with database.cursor() as cursor:
        cursor.execute(sql, parameters)
        return list(cursor.fetchall())
