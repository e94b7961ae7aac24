"""A page for trying models, and the JSON routes behind it."""

from collections.abc import Mapping
from dataclasses import asdict

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from .. import Tagger


def create_app(taggers: Mapping[str, Tagger], max_bytes: int, local_only: bool) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.static_folder = "data"
    app.config["MAX_CONTENT_LENGTH"] = max_bytes
    if local_only:  # or any web site could point a name of its own at this server
        app.config["TRUSTED_HOSTS"] = ["localhost", "127.0.0.1"]

    @app.get("/", defaults={"suffix": "html"})
    @app.get("/page.<any(css, js):suffix>")
    def page(suffix: str) -> Response:
        return app.send_static_file(f"page.{suffix}")

    @app.get("/api/models")
    def models() -> Response:
        return jsonify(models=list(taggers))

    @app.post("/api/tag")
    def tag() -> Response:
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
        tokens = taggers[name].tag_text(body["text"], confidence=True)
        return jsonify(model=name, tokens=list(map(asdict, tokens)))

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.description), error.code or 500

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = "default-src 'self'; img-src data:"
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return app
