"""What a person can say about a file, where the file does not say it itself."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from labuncert.messages import Problem, Value

Encoding = Literal[
    "utf-8", "utf-16", "windows-1251", "windows-1252", "windows-1250", "cp866", "koi8-r", "mac-cyrillic", "mac-roman"
]
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}


class FileOptions(BaseModel):
    """Each is detected unless it is given."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    sheet: str | None = Field(None, description="Its name. By default, the first visible one with a table of numbers.")
    encoding: Encoding | None = None
    separator: Literal["tab", "semicolon", "bar", "comma", "none"] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    transposed: bool = Field(False, description="The headings run down the first column, and each column is an entry.")
    header_row: int | None = Field(None, ge=0, le=10**6, description="Counted from 1; 0 if there are no headings.")


class Remarks(list[tuple[str, Problem]]):
    """What the reader assumed or left out, each with its code."""

    MOST_ALIKE = 20

    def add(self, code: str, template: str, /, **values: Value) -> None:
        remark = code, Problem((), template, values)
        if sum(told == code for told, _problem in self) < self.MOST_ALIKE and remark not in self:
            self.append(remark)
