"""Builds each command's parser from the options' own declarations."""

import argparse
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NoReturn, TypeVar

from ..._errors import UsageError, suggestion
from ..._options import OptionSet, flag, size

AnyOptions = TypeVar("AnyOptions", bound=OptionSet)
Arguments = argparse.Namespace
_POSITIONALS, _OPTIONS = "positional arguments", "options"


class _BriefHelp(argparse.Action):
    def __call__(self, parser: Any, *details: Any) -> None:
        print(parser.brief_help(), end="")
        parser.exit()


class Parser(argparse.ArgumentParser):
    def __init__(
        self,
        command: str,
        usage: str,
        description: str,
        examples: str,
        main_options: Mapping[str, str] | None = None,
        ending: str | None = None,
    ) -> None:
        """With `main_options`, --help has only those, and --help-all the rest."""
        shown = "\n".join(f"  {line.strip()}" for line in examples.strip().split("\n"))
        super().__init__(
            f"stream-tag {command}".strip(),
            f"%(prog)s {usage}",
            f"{description}\n\nexamples:\n{shown}",
            ending,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            add_help=False,
            allow_abbrev=False,  # a later option would break a script that abbreviates
        )
        self._main_options = main_options
        self._sections = {
            title: self.add_argument_group(title) for title in (_POSITIONALS, _OPTIONS)
        }
        if main_options:
            self.add_argument("-h", "--help", action=_BriefHelp, nargs=0, help="the main options")
            self.add_argument("--help-all", action="help", help="every option")
        else:
            self.add_argument("-h", "--help", "--help-all", action="help", help="show this")
        self.add_argument("-q", "--quiet", action="store_true", help="only errors and warnings")
        self.add_argument("-v", "--verbose", action="store_true", help="each shard, and tracebacks")
        self.add_argument("--log-file", metavar="PATH", help="append timestamped messages here")

    def add_argument(self, *names: str, **details: Any) -> argparse.Action:
        """By way of a group, since the parser would make a formatter, which imports much."""
        group = self._sections[_OPTIONS if names[0].startswith("-") else _POSITIONALS]
        return group.add_argument(*names, **details)

    def brief_help(self) -> str:
        if not self._main_options:
            return self.format_help()
        options = {**self._main_options, "--help-all": "every option"}
        width = max(map(len, options))
        lines = "\n".join(f"  {name:<{width}}  {purpose}" for name, purpose in options.items())
        parts = self.format_usage().rstrip(), self.description, f"main options:\n{lines}"
        return "\n\n".join(filter(None, [*parts, self.epilog])) + "\n"

    def add_options(self, options: type[OptionSet], only: Collection[str] | None = None) -> None:
        """`only` names the options, or whole groups of them, that the command takes."""
        for name, spec in options.specs().items():
            if only is not None and name not in only and spec.group not in only:
                continue
            default = options.default(name)
            details: dict[str, Any] = {"action": "store_true"}
            if spec.parse is not bool:
                details = {
                    "action": "append" if default == () else "store",
                    "type": spec.parse,
                    "choices": spec.choices,
                    "metavar": spec.metavar or {int: "N", float: "X"}.get(spec.parse),  # type: ignore[call-overload]
                }
            shown = f"{default >> 20}M" if default and spec.parse is size else default
            help = f"{spec.help} (default: {shown})" if default else spec.help
            if spec.group not in self._sections:
                self._sections[spec.group] = self.add_argument_group(spec.group)
            self._sections[spec.group].add_argument(flag(name), default=None, help=help, **details)

    def add_inputs(self, metavar: str, help: str) -> None:
        self.add_argument("inputs", nargs="*", metavar=metavar, help=help)
        self.add_argument("--files-from", metavar="FILE", help="more inputs, one a line")

    def flags(self) -> dict[str, argparse.Action]:
        return dict(self._option_string_actions)

    def parse(self, words: Sequence[str]) -> Arguments:
        end = words.index("--") if "--" in words else len(words)
        arguments, unknown = self.parse_known_intermixed_args(words[:end])
        if end < len(words) and hasattr(arguments, "inputs"):
            arguments.inputs += words[end + 1 :]
        else:
            unknown += words[end + 1 :]
        if unknown:
            word = unknown[0].partition("=")[0]
            hint = suggestion(word, list(self.flags())) or " (see --help)"
            raise UsageError(f"{self.prog} does not take {word}{hint}")
        return arguments

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def given(arguments: Arguments, options: type[OptionSet]) -> dict[str, Any]:
    values = {name: getattr(arguments, name, None) for name in options.specs()}
    return {name: value for name, value in values.items() if value is not None}


def options_from(arguments: Arguments, options: type[AnyOptions]) -> AnyOptions:
    return options.from_keywords(given(arguments, options))
