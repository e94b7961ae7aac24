"""stream-tag serve"""

import ipaddress
import socket
from functools import cached_property

from ... import Tagger
from ..._errors import StreamTaggerError, UsageError, import_extra, reason
from ..._log import log
from ..._options import size
from ...model import catalogue
from ...storage.guard import Files
from ..common.arguments import Parser
from ..common.command import Command


def parser() -> Parser:
    parser = Parser(
        "serve",
        "[options]",
        "Serves a page for trying models, and the JSON route behind it (extra: web).",
        "stream-tag serve\nstream-tag serve --model my.model --model en-upos --port 9000",
    )
    parser.add_argument(
        "--model",
        action="append",
        metavar="NAME_OR_PATH",
        help="a model to offer; repeatable (default: the bundled and the installed ones)",
    )
    parser.add_argument("--host", default="127.0.0.1", help="to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: 8000)")
    parser.add_argument(
        "--max-request-bytes", type=size, default="100K", metavar="SIZE", help="default: 100K"
    )
    return parser


class ServeCommand(Command):
    @cached_property
    def _models(self) -> list[str]:
        if self.arguments.model:
            return list(self.arguments.model)
        installed = map(catalogue.installed_path, catalogue.installed_cards())
        return [catalogue.DEFAULT_MODEL, *catalogue.bundled_names(), *installed]

    def files(self) -> Files:
        return Files(read=list(map(catalogue.path_of, self._models)))

    def run(self) -> int:
        arguments = self.arguments
        waitress, _ = import_extra("waitress", "web"), import_extra("flask", "web")
        from ...apps.web import create_app

        paths = dict.fromkeys(self._models)
        taggers = {catalogue.stem_of(path): Tagger.load(path) for path in paths}
        if len(taggers) < len(paths):
            raise UsageError("two models have the same file name; rename one")
        if not 0 <= arguments.port < 1 << 16:
            raise UsageError("--port must be from 0 to 65535")
        host, limit = arguments.host, arguments.max_request_bytes
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            listener = socket.create_server((host, arguments.port), family=family)
        except OSError as error:
            raise StreamTaggerError(
                f"cannot listen on {host}:{arguments.port}: {reason(error)}; try another --port"
            ) from error
        address, port = listener.getsockname()[:2]
        is_local = ipaddress.ip_address(address).is_loopback
        app = create_app(taggers, limit, {host.lower(), address} if is_local else None)
        # A request that is somewhat too large gets the app's message; a huge one is not even read.
        server = waitress.create_server(
            app, sockets=[listener], max_request_body_size=2 * limit + (1 << 20)
        )
        log.info(
            "Serving %s at http://%s:%d/ (Ctrl-C ends)",
            ", ".join(taggers),
            f"[{host}]" if ":" in host else host,
            port,
        )
        server.run()
        return 0
