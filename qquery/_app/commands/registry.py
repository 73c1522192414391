"""Every command, derived from its options. The command line and configs both read this.

The command NAME is the function `NAME_report` in the file of that name, which is imported only when
the command runs.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from qquery._app.commands import options
from qquery._base.options import Option, filled, options_of
from qquery._base.output import check_output
from qquery._base.users_code import users_errors

if TYPE_CHECKING:
    from qquery._app.commands.shared.report import Report


@dataclass(frozen=True)
class Command:
    name: str
    options_type: type

    @property
    def help(self) -> str:
        return self.options_type.__doc__ or ""

    @cached_property
    def options(self) -> list[Option]:
        return options_of(self.options_type)

    def __call__(self, values: Mapping[str, object]) -> "Report":
        """Run it. An option that has no value here gets its default."""
        given = dict(values)
        for option in self.options:
            value = given.get(option.name)
            if option.writes and value is not None:
                check_output(str(value), option.writes)
            if option.count == "+" and isinstance(value, str):
                given[option.name] = [value]
        function = resolve_name(f"qquery._app.commands.{self.name}:{self.name}_report")
        with users_errors():
            report: Report = function(filled(self.options_type, given))
        return report


COMMANDS = {
    command.name: command
    for command in (
        Command("adv", options.AdvOptions),
        Command("lg", options.LgOptions),
        Command("optimum", options.OptimumOptions),
        Command("measures", options.MeasuresOptions),
        Command("compare", options.CompareOptions),
        Command("run", options.RunOptions),
        Command("circuit", options.CircuitOptions),
        Command("acceptance", options.AcceptanceOptions),
        Command("trace", options.TraceOptions),
        Command("errors", options.ErrorsOptions),
        Command("exponent", options.ExponentOptions),
        Command("program", options.ProgramOptions),
        Command("stages", options.StagesOptions),
        Command("verify", options.VerifyOptions),
        Command("problems", options.ProblemsOptions),
        Command("experiment", options.ExperimentOptions),
    )
}
TASK_COMMANDS = {name: command for name, command in COMMANDS.items() if name != "experiment"}
"""The commands that a config can name."""
