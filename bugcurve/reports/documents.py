"""The JSON outputs and their schemas."""

from collections.abc import Iterable
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import to_json

from bugcurve.forecast.documents import SCHEMA_VERSION, Forecast

SCHEMAS: dict[str, Any] = {
    f"schema/forecast-v{SCHEMA_VERSION}.json": Forecast,
    f"schema/summary-v{SCHEMA_VERSION}.json": list[Forecast],
}


def forecast_json(forecast: Forecast) -> bytes:
    return to_json(forecast, indent=2) + b"\n"


def summary_json(forecasts: Iterable[Forecast]) -> bytes:
    """A forecast a line: compact for programs that poll it, and still fit for `grep` and `diff`."""
    return b"[\n" + b",\n".join(map(to_json, forecasts)) + b"\n]\n"


def schema_json(path: str) -> bytes:
    schema = TypeAdapter(SCHEMAS[path]).json_schema(mode="serialization")
    return to_json({"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}, indent=2) + b"\n"
