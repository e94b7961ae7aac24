"""The package's logger. Whoever handles its records gets messages that are safe to show."""

import logging

from ._escaping import safe_message


def _made_safe(record: logging.LogRecord) -> bool:
    record.msg, record.args = safe_message(record.getMessage()), ()
    return True


# For what cannot wait for its shard's end, so that a worker process passes it on.
AT_ONCE = {"at_once": True}

log = logging.getLogger("stream_tagger")
log.addFilter(_made_safe)
