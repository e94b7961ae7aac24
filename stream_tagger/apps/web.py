"""A page for trying models, and the JSON routes behind it."""

import json
import os
import re
import shlex
from collections.abc import Mapping, Set
from dataclasses import asdict
from itertools import islice

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from .. import Tagger, Token
from ..formats.common.base import Chunk
from ..formats.conllu.format import Conllu
from ..formats.jsonl.format import Jsonl
from ..model.catalogue import bundled_names, installed_path
from ..model.languages import code_of
from ..pipeline.common.options import JobOptions
from ..pipeline.stages.worker import ChunkSpec, Worker
from .tag_meanings import meanings_of


def _as_json(token: Token) -> dict[str, object]:
    """The route keeps the members that it has always had."""
    return {name: value for name, value in asdict(token).items() if name != "known"}


def _as_conllu(tagger: Tagger, text: str) -> bytes:
    """As the command writes one JSON document, whose sentences are those of tag_text."""
    record = Chunk(json.dumps({"text": text}).encode(), first_line=1)
    spec = ChunkSpec(input_format=Jsonl.name, encoding="utf-8", output_format=Conllu.name)
    return Worker(tagger._model, JobOptions()).process(record, spec).frame


def _as_written(tokens: list[Token], conllu: bytes) -> list[list[dict[str, object]]]:
    """Each sentence's tokens as the text has them: "della", with its words "di" and "la".

    Offsets would not do, since words that spell their token, as in "dammelo", have their own.
    """
    words = map(_as_json, tokens)
    return [
        [{"text": token.text, "words": list(islice(words, len(token.words)))} for token in sentence]
        for sentence in Conllu().surface_tokens(conllu, None)
    ]


def _command_for(name: str, tagger: Tagger) -> str:
    """What tags a file as the page would. It does not tell visitors the server's folders."""
    model = tagger._model
    is_named = model.name in bundled_names() or model.path == installed_path(name)
    argument = shlex.quote(name if is_named else os.path.basename(model.path))
    return f"stream-tag text.txt --model {argument} --split-sentences --output-file tagged.conllu"


def create_app(taggers: Mapping[str, Tagger], max_bytes: int, own_names: Set[str] | None) -> Flask:
    """`own_names` are those of a server that is for this machine alone."""
    app = Flask(__name__, static_folder=None)
    app.static_folder = "data"
    app.config["MAX_CONTENT_LENGTH"] = max_bytes
    cards = {name: tagger._model.header.get("card", {}) for name, tagger in taggers.items()}
    languages = {name: card.get("language") for name, card in cards.items()}
    commands = {name: _command_for(name, tagger) for name, tagger in taggers.items()}
    meanings = {name: meanings_of(tagger._model) for name, tagger in taggers.items()}

    @app.before_request
    def check_host() -> None:
        """Otherwise any web site could point a name of its own at this server."""
        host = re.sub(r":\d+$", "", request.host).strip("[]").lower()
        if own_names is not None and host not in {"localhost", "127.0.0.1", *own_names}:
            abort(400, "This server answers only under its own address.")

    @app.get("/", defaults={"name": "page.html"})
    @app.get("/<any('page.css', 'page.js', 'drawing.js'):name>")
    def page(name: str) -> Response:
        return app.send_static_file(name)

    @app.get("/api/models")
    def models() -> Response:
        return jsonify(
            models=list(taggers),
            languages=languages,
            commands=commands,
            max_request_bytes=max_bytes,
        )

    def asked() -> tuple[str, str]:
        """The model's name, and the text."""
        if (request.content_length or 0) > max_bytes:
            abort(
                413,
                f"The request is larger than {max_bytes:,} bytes. Send the text in parts, "
                "or start the server with a larger --max-request-bytes.",
            )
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

    @app.post("/page.json")
    def view() -> Response:
        """The download comes with what is shown, so the two cannot differ."""
        name, text = asked()
        download = _as_conllu(taggers[name], text)
        return jsonify(
            sentences=_as_written(taggers[name].tag_text(text, confidence=True), download),
            meanings=meanings[name],
            language=code_of(languages[name] or ""),
            download=download.decode(),
        )

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.description), error.code or 500

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = "default-src 'self'; img-src data:"
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return app
