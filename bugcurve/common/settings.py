"""The base and the value types for config keys. Each part of the pipeline declares its own keys with them."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, StringConstraints, ValidationInfo


class Settings(BaseModel):
    # Values stay out of errors, since a misplaced one may be a secret.
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False)


def one_or_many(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    return folder / path.expanduser()


def _compilable(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"is not a regular expression ({error}); write it in single quotes, as in '^v\\d+'") from None
    return pattern


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(one_or_many)]
ConfigPath = Annotated[Path, AfterValidator(_beside_config)]
Regex = Annotated[str, AfterValidator(_compilable)]
