"""The package's logger. Whoever handles its records gets messages that are safe to show."""

import logging

from ._escaping import safe_message


def _made_safe(record: logging.LogRecord) -> bool:
    record.msg, record.args = safe_message(record.getMessage()), ()
    return True


log = logging.getLogger("stream_tagger")
log.addFilter(_made_safe)
