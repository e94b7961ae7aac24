"""Picks a subcommand, and turns a failure into a message and a status."""

import os
import signal
import sys

from .._errors import StreamTaggerError, UsageError, explained
from .._log import log
from ..pipeline.common.signals import stoppable
from .common import messages
from .common.command import COMMANDS, command_of, parser_of
from .common.guarding import run_guarded
from .common.outcome import FAILED, MISUSED


def _names_a_command(words: list[str]) -> bool:
    """`stream-tag models out/` tags a folder of that name, which scripts may rely on."""
    if words[:1] == ["models"] and os.path.exists("models"):
        flags = parser_of("models").flags()
        return all(word in flags for word in words[1:])
    if words[:1] == ["install"] and os.path.exists("install"):
        from ..model.treebanks import treebank_named

        return any(word in ("-h", "--help") or treebank_named(word) for word in words[1:])
    if words[:1] == ["count"] and os.path.exists("count"):
        from .commands.count import is_meant

        return is_meant(words[1:])
    return bool(words) and words[0] in COMMANDS


def dispatch(words: list[str]) -> int:
    messages.start()
    is_named = _names_a_command(words)
    try:
        with stoppable():
            name = words.pop(0) if is_named else "tag"
            status = run_guarded(command_of(name, parser_of(name).parse(words)))
            sys.stdout.flush()
            return status
    except BrokenPipeError:  # the reader has all that it wants, as in `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 0
    except KeyboardInterrupt:
        log.warning("interrupted")
        return 128 + signal.SIGINT
    except SystemExit as stop:
        if stop.code == 128 + signal.SIGTERM:
            log.warning("terminated")
        raise
    except Exception as error:
        meant = None if is_named else _command_meant(error, words)
        messages.report(error, meant or explained(error), with_traceback=not meant)
        return MISUSED if isinstance(error, UsageError) else FAILED


def _command_meant(error: Exception, words: list[str]) -> str | None:
    from .suggestions import command_meant

    if not isinstance(error, StreamTaggerError):
        return None
    return command_meant(words, parser_of("tag").flags(), COMMANDS)
