"""Whatever befalls an install, it leaves no model that loads wrongly, and a retry continues."""

import gzip
import json
import os
import ssl
import subprocess
import threading
from http.server import ThreadingHTTPServer

import pytest
from mirror import Host
from servers import free_port, running
from support import wait_until, with_private_mounts, write

pytestmark = pytest.mark.system
INSTALL = "install", "de", "--epochs", 1
NO_PAUSES = "from stream_tagger.storage import http_client; http_client._PAUSES = (0,)"
KILLED_BEFORE_ITS_RENAME = """
import os
replace = os.replace
os.replace = lambda a, b: os.kill(os.getpid(), 9) if b.endswith("model") else replace(a, b)
"""


def names_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda body: b"<!doctype html><title>Log in</title>", "login page"),
        (lambda body: body[: len(body) // 2], "cut short"),
        (lambda body: body.replace(b"NOUN", b"VERB"), "its hash is"),
        (lambda body: gzip.compress(body)[:-30], "de_gsd-ud-train.conllu: "),
        (lambda body: b"", "0 bytes"),
        (lambda body: 429, "429"),
        (lambda body: 404, "404"),
    ],
    ids=range(7),
)
def test_a_bad_answer_is_never_used_and_the_good_ones_are_kept(host, folder, fault, cause):
    host.faults["train"] = fault
    assert cause in host.run(*INSTALL, status=1, patch=NO_PAUSES).err
    assert names_in(folder) == ["de_gsd-ud-dev.conllu", "de_gsd-ud-test.conllu"]
    host.faults["train"], host.requests[:] = gzip.compress, []
    host.run(*INSTALL)
    assert [path.rpartition("-")[2] for path, _ in host.requests] == ["train.conllu"]


def test_a_kept_file_is_checked_again(host, folder):
    host.run(*INSTALL)
    model, [kept] = (folder / "de-gsd.model").read_bytes(), folder.rglob("*train.conllu")
    write(kept, kept.read_bytes()[:-500])
    host.run(*INSTALL, "--force")
    assert len(host.requests) == 4 and (folder / "de-gsd.model").read_bytes() == model


def test_without_a_network_the_error_gives_the_addresses_and_the_way_round(host, release):
    nowhere = f"http://127.0.0.1:{free_port()}"
    said = host.run(*INSTALL, "-q", "--from", nowhere, status=1, patch=NO_PAUSES).err
    entry = json.loads(host.catalogue.read_text())[0]
    for name in entry["files"]:
        assert f"\n  {nowhere}/UD_German-GSD/{entry['commit']}/{name}\n" in said
    assert "stream-tag install de --from FOLDER\n" in said
    host.run(*INSTALL, "--from", release)


@pytest.mark.parametrize("variable", ["http_proxy", "ALL_PROXY"])
def test_a_proxy(host, monkeypatch, variable):
    nowhere = f"http://127.0.0.1:{free_port()}"
    monkeypatch.setenv(variable, host.url)
    host.run(*INSTALL, "--from", nowhere)
    assert [path.startswith(nowhere) for path, _ in host.requests] == [True] * 3
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    host.run("install", "la", "--from", nowhere, status=1, patch=NO_PAUSES)
    assert len(host.requests) == 3


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"])
def test_the_users_own_certificates(host, tmp_path, monkeypatch, variable):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = "-keyout", key, "-out", certificate, "-addext", "subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with ThreadingHTTPServer(("127.0.0.1", 0), Host) as site:
        site.socket = context.wrap_socket(site.socket, server_side=True)
        site.catalogue, site.requests, site.faults = host.catalogue, [], {}
        threading.Thread(target=site.serve_forever, args=[0.01], daemon=True).start()
        words = *INSTALL, "--from", f"https://127.0.0.1:{site.server_port}"
        assert "SSL_CERT_FILE" in host.run(*words, status=1).err and not site.requests
        monkeypatch.setenv(variable, str(certificate))
        host.run(*words)
        site.shutdown()


def test_a_token_goes_only_to_a_server_that_the_user_names(host, monkeypatch):
    monkeypatch.setenv("FSSPEC_HTTP", '{"headers": {"Authorization": "Bearer made-up"}}')
    host.run(*INSTALL)
    said = host.run("install", "la", "--epochs", 1, "--from", f"{host.url}/?key=hidden").err
    sent = [(headers["Authorization"], "key=hidden" in path) for path, headers in host.requests]
    assert sent == [(None, False)] * 3 + [("Bearer made-up", True)] * 2 and "hidden" not in said


def test_a_kill_while_it_fetches(host, folder):
    reached, over = threading.Event(), threading.Event()
    host.faults["train"] = lambda body: (reached.set(), over.wait(60), body)[2]
    with running(*INSTALL, command=host.command()):
        wait_until(reached.is_set)
    over.set()
    assert "stream-tag install de" in host.run("--model", "de", status=1).err
    host.run(*INSTALL)
    assert len(host.requests) == 4


def test_a_kill_while_it_stores_leaves_the_older_model(host, folder):
    host.run(*INSTALL)
    older = (folder / "de-gsd.model").read_bytes()
    host.run("install", "de", "--epochs", 2, patch=KILLED_BEFORE_ITS_RENAME, status=-9)
    [scratch] = folder.glob(".*")
    assert (folder / "de-gsd.model").read_bytes() == older
    assert host.run("models").out.count("de-gsd") == 1
    host.run(*INSTALL, "--force")
    assert scratch.exists()  # it may be another install's
    os.utime(scratch, (0, 0))
    host.run(*INSTALL, "--force")
    assert not scratch.exists()


def test_two_installs_at_once(host, folder):
    together = threading.Barrier(2, timeout=60)
    host.faults["dev"] = lambda body: (together.wait(), body)[1]
    with (
        running(*INSTALL, command=host.command()) as one,
        running(*INSTALL, "--seed", 1, command=host.command()) as other,
    ):
        said = [process.communicate(timeout=120)[1] for process in (one, other)]
        assert (one.returncode, other.returncode) == (0, 0), said
    assert len(names_in(folder)) == 4
    assert json.loads(host.run("info", "de", "--json").out)["options"]["seed"] in (0, 1)


@pytest.mark.parametrize("size", ["16k", "200k"], ids=["fetching", "storing"])
def test_a_full_disk(host, folder, size):
    folder.mkdir()
    script = f"""mount -t tmpfs -o size={size} none {folder}
        "$@" || echo "status $?"
        find {folder} -name "*.model*" -o -name "*.tmp"
        mount -o remount,size=50m {folder}
        "$@" """
    done = with_private_mounts(script, *INSTALL, command=host.command())
    assert done.out == "status 1\n" and "No space left" in done.err and "Installed" in done.err


def test_a_read_only_home(host, tmp_path):
    script = f"""mount -t tmpfs -o ro none {tmp_path}
        env -u STREAM_TAGGER_MODELS -u XDG_DATA_HOME HOME={tmp_path} "$@" || echo "status $?" """
    done = with_private_mounts(script, *INSTALL, command=host.command())
    assert done.out == "status 1\n" and "STREAM_TAGGER_MODELS" in done.err and not host.requests


def test_a_folder_needs_no_write_access_to_be_used(host, folder):
    host.run(*INSTALL)
    script = f"""mount --bind {folder} {folder}; mount -o remount,bind,ro {folder}
        "$@" install de --epochs 1; echo Hallo | "$@" --model de"""
    done = with_private_mounts(script, command=host.command())
    assert "already installed" in done.err and done.out.startswith("Hallo/")
