"""The command line. Each command imports its heavy libraries itself, so that others start fast."""

import io
import sys

import typer
from typer.core import TyperGroup, TyperOption

from wetwell_sim import language
from wetwell_sim.errors import InputError
from wetwell_tools.commands import (
    adjusting,
    board,
    build,
    deploy,
    looking,
    operating,
    scenarios,
    simulate,
    stations,
    telemetry,
)

BAD_INPUT = 2

app = typer.Typer(
    help="Simulate, build and commission small sewage pump stations.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(simulate.demo, stations.init, stations.check, simulate.simulate, scenarios.run),
    *(build.build, board.board, deploy.deploy),
    *(looking.status, looking.log, looking.io),
    *(operating.hand, operating.off, operating.isolate, operating.auto),
    *(operating.alarm_test, operating.silence, operating.reset),
    *(adjusting.get, adjusting.set_, adjusting.calibrate, adjusting.clock),
    *(adjusting.backup, adjusting.restore, telemetry.telemetry),
):
    app.command(command.__name__.strip("_").replace("_", "-"))(command)


def _with_language_option() -> TyperGroup:
    """`--lang` goes before or after any command's name."""
    group = typer.main.get_group(app)
    option = TyperOption(
        param_decls=["--lang"],
        metavar="|".join(language.LANGUAGES),
        envvar=language.VARIABLE,
        help="The language of reports, tables and status.",
        expose_value=False,
        callback=lambda _context, _option, code: code and language.choose(code),
    )
    for each in (group, *group.commands.values()):
        each.params.append(option)
    return group


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name the console cannot show
    try:
        _with_language_option()(prog_name="wetwell")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
