"""A page for trying models, and the JSON routes behind it."""

import json
import re
from collections.abc import Mapping, Set
from dataclasses import asdict

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from .. import Tagger, Token
from ..formats.common.base import Chunk
from ..formats.conllu.format import Conllu
from ..formats.jsonl.format import Jsonl
from ..pipeline.common.options import JobOptions
from ..pipeline.stages.worker import ChunkSpec, Worker


def _as_json(token: Token) -> dict[str, object]:
    """The route keeps the members that it has always had."""
    return {name: value for name, value in asdict(token).items() if name != "known"}


def _as_conllu(tagger: Tagger, text: str) -> bytes:
    """As the command writes one JSON document, whose sentences are those of tag_text."""
    record = Chunk(json.dumps({"text": text}).encode(), first_line=1)
    spec = ChunkSpec(input_format=Jsonl.name, encoding="utf-8", output_format=Conllu.name)
    return Worker(tagger._model, JobOptions()).process(record, spec).frame


def create_app(taggers: Mapping[str, Tagger], max_bytes: int, own_names: Set[str] | None) -> Flask:
    """`own_names` are those of a server that is for this machine alone."""
    app = Flask(__name__, static_folder=None)
    app.static_folder = "data"
    app.config["MAX_CONTENT_LENGTH"] = max_bytes

    @app.before_request
    def check_host() -> None:
        """Otherwise any web site could point a name of its own at this server."""
        host = re.sub(r":\d+$", "", request.host).strip("[]").lower()
        if own_names is not None and host not in {"localhost", "127.0.0.1", *own_names}:
            abort(400, "This server answers only under its own address.")

    @app.get("/", defaults={"suffix": "html"})
    @app.get("/page.<any(css, js):suffix>")
    def page(suffix: str) -> Response:
        return app.send_static_file(f"page.{suffix}")

    @app.get("/api/models")
    def models() -> Response:
        cards = {name: tagger._model.header.get("card", {}) for name, tagger in taggers.items()}
        languages = {name: card.get("language") for name, card in cards.items()}
        return jsonify(models=list(taggers), languages=languages)

    def asked() -> tuple[str, str]:
        """The model's name, and the text."""
        if (request.content_length or 0) > max_bytes:
            abort(413, f"The request is larger than {max_bytes:,} bytes.")
        try:
            body = request.get_json(force=True, silent=True)
        except RecursionError:
            body = None
        if not isinstance(body, dict) or not isinstance(body.get("text"), str):
            abort(400, 'Send a JSON object such as {"text": "Dogs bark."}.')
        name = body.get("model", next(iter(taggers)))
        if not isinstance(name, str) or name not in taggers:
            abort(400, f"The model must be one of {', '.join(taggers)}.")
        return name, body["text"]

    @app.post("/api/tag")
    def tag() -> Response:
        name, text = asked()
        tokens = taggers[name].tag_text(text, confidence=True)
        return jsonify(model=name, tokens=list(map(_as_json, tokens)))

    @app.post("/api/conllu")
    def conllu() -> Response:
        name, text = asked()
        return Response(_as_conllu(taggers[name], text), mimetype="text/plain")

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.description), error.code or 500

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = "default-src 'self'; img-src data:"
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return app
