"""The shape that docs/architecture.md describes."""

import ast
import re
import sys
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest
from support import ROOT, run, write

PACKAGE = ROOT / "stream_tagger"
# From the top. "" is the package's own __init__, which is the public API.
LAYERS = [
    *("__main__", "cli", "apps", "", "_api", "experiments", "reports", "treebanks"),
    *("training", "pipeline", "stats", "formats", "storage", "model", "tagging", "text", "core"),
    *("_options", "_log", "_errors", "_escaping", "_lazy", "_version"),
]


def import_statements(path):
    text = path.read_text("utf-8")
    if path.suffix in (".pyx", ".pxd"):  # rewritten so that Python can parse them
        found = re.findall(r"(?m)^ *((?:from \S+ )?c?import (?:\([^)]*\)|.*))", text)
        text = "\n".join(statement.replace("cimport ", "import ") for statement in found)
    nodes = ast.walk(ast.parse(text))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def sources(package):
    return [path for suffix in ("py", "pyi", "pyx", "pxd") for path in package.rglob(f"*.{suffix}")]


def import_graph(package):
    """For each module, those that it imports: lazily, for types, and by cimport too."""
    paths = sources(package)
    parts = {path: path.relative_to(package.parent).with_suffix("").parts for path in paths}
    names = {path: ".".join(parts[path]).removesuffix(".__init__") for path in paths}
    graph = {name: set() for name in names.values()}
    for path in paths:
        for node in import_statements(path):
            if isinstance(node, ast.Import):
                targets = [alias.name for alias in node.names]
            else:
                above = parts[path][: -node.level] if node.level else ()
                source = ".".join(filter(None, [*above, node.module]))
                members = (f"{source}.{alias.name}" for alias in node.names)
                targets = [member if member in graph else source for member in members]
            graph[names[path]].update(filter(graph.__contains__, targets))
    return graph


def upward_imports(package):
    def height(module):
        return -LAYERS.index([*module.split("."), ""][1])

    graph = import_graph(package)
    return [(a, b) for a in graph for b in graph[a] if height(b) > height(a)]


def test_imports_point_down():
    assert upward_imports(PACKAGE) == []


def test_no_modules_import_each_other():
    graph = import_graph(PACKAGE)
    assert "stream_tagger.core.batch" in graph["stream_tagger.tagging.search"]
    TopologicalSorter(graph).prepare()


def folder_graph(package):
    """For each folder, the others that its own modules import."""

    def folder_of(module):
        is_folder = (package.parent / module.replace(".", "/")).is_dir()
        return module if is_folder else module.rpartition(".")[0]

    graph = defaultdict(set)
    for module, imported in import_graph(package).items():
        graph[folder_of(module)].update(map(folder_of, imported))
    graph.pop(package.name, None)  # its modules lie above and below the packages, as LAYERS says
    return {folder: others - {folder} for folder, others in graph.items()}


def test_no_folders_import_each_other():
    graph = folder_graph(PACKAGE)
    assert "stream_tagger.training.crf.features" in graph["stream_tagger.training.crf.joint"]
    TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "modules",
    [
        {"a/one.py": "from ..b.two import x", "b/three.pxd": "from ..a.four cimport x"},
        {"a/one.py": "from ..five import x", "six.py": "from .a import four"},
    ],
    ids=["siblings", "a folder and its parent"],
)
def test_the_check_sees_a_cycle_that_no_module_is_in(tmp_path, modules):
    package = tmp_path / "stream_tagger"
    for name, text in {"b/two.py": "", "a/four.py": "", "five.py": "", **modules}.items():
        write(package / "text" / name, text)
    TopologicalSorter(import_graph(package)).prepare()
    with pytest.raises(CycleError):
        TopologicalSorter(folder_graph(package)).prepare()


def test_a_folder_has_few_enough_modules_for_its_listing_to_explain_it():
    modules = {path.with_suffix("") for path in sources(PACKAGE) if path.stem != "__init__"}
    sizes = Counter(module.parent for module in modules)
    assert {folder: size for folder, size in sizes.items() if size > 16} == {}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("low.pxd", "from ..text.high cimport (\n    a,\n    b,\n)\n"),
        ("low.pyx", "cimport stream_tagger.text.high\ncdef int x\n"),
        ("low.pyi", "from stream_tagger.text.high import a\n"),
        ("low.py", "def lazily():\n    from ..text import high\n"),
    ],
)
def test_the_check_sees_every_kind_of_import(tmp_path, name, text):
    write(tmp_path / "stream_tagger/text/high.pyx", "")
    write(tmp_path / "stream_tagger/core" / name, text)
    found = upward_imports(tmp_path / "stream_tagger")
    assert found == [("stream_tagger.core.low", "stream_tagger.text.high")]


def test_the_architecture_lists_the_packages_in_this_order():
    table = (ROOT / "docs/architecture.md").read_text("utf-8").partition("## Packages")[2]
    packages = [name for name in LAYERS if name and (PACKAGE / name).is_dir()]
    assert re.findall(r"(?m)^\| `(\w+)/` ", table) == packages


def test_only_a_format_knows_its_name():
    for path in PACKAGE.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        constants = {node.value for node in nodes if isinstance(node, ast.Constant)}
        names = constants & {"vertical", "conllu", "jsonl", "msgpack", "csts"}
        assert names <= {path.stem, path.parent.name}, path


def test_every_compiled_module_has_a_stub():
    modules, stubs = (
        {p.with_suffix("") for p in PACKAGE.rglob(name)} for name in ("*.pyx", "*.pyi")
    )
    assert modules == stubs


def test_tagging_imports_nothing_heavy():
    listing = (
        "import sys; before = set(sys.modules); from stream_tagger.cli.main import main; "
        "main(); print(*set(sys.modules) - before, file=sys.stderr)"
    )
    text = "The dog slept.\nIt was 3/4 past, or so.\nWe left.\n"
    said = run("--workers", 2, stdin=text, command=[sys.executable, "-c", listing]).err
    imported = {name.removeprefix("stream_tagger.") for name in said.split()}
    assert {"msgpack", "formats.tagged"} <= imported
    assert not imported & {
        *("numpy", "rich", "multiprocess", "flask", "matplotlib", "fsspec", "dask", "zstandard"),
        *("csv", "dataclasses", "hashlib", "inspect", "json", "logging", "pathlib", "pickle"),
        *("shutil", "tempfile", "threading"),
        *("formats.conllu", "formats.tables", "pipeline.job", "text.guessing.guesser"),
    }
