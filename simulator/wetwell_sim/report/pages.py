"""HTML pages from Jinja templates. Each page is one file that needs no network.

A template is named `run.html` when it is in this package's `templates` folder, and
`wetwell_tools:wiring.html` when it is in another package's. Any of them can extend `base.html`.
"""

from functools import cache
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from wetwell_sim.report.digest import format_moment, format_volume
from wetwell_station.errors import InputError
from wetwell_station.files.durations import format_duration
from wetwell_station.language import alarm_title, finding_text, reason_text, tr


def render(template: str, /, **context: object) -> str:
    return _environment().get_template(template).render(context)


def write_page(path: Path, template: str, /, **context: object) -> None:
    try:
        path.write_text(render(template, **context), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}") from None


def _read(name: str) -> str:
    package, _, path = name.rpartition(":")
    return (files(package or __package__) / "templates" / path).read_text(encoding="utf-8")


def _asset(name: str) -> Markup:
    """A style sheet or script as it is: `include` would read its braces as Jinja's."""
    return Markup(_read(name))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_read),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        tr=tr,
        alarm_title=alarm_title,
        reason_text=reason_text,
        finding_text=finding_text,
        asset=_asset,
    )
    environment.filters.update(
        tr=tr,
        duration=format_duration,
        moment=format_moment,
        volume=format_volume,
        thousands="{:,}".format,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
