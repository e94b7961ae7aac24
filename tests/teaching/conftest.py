from types import SimpleNamespace

import encoders
import inflected
import pytest
from support import write


@pytest.fixture(scope="session")
def lesson(tmp_path_factory):
    """The files, with the `words` of a quick command and the same as `options`."""
    root = tmp_path_factory.mktemp("lesson")
    treebank = inflected.conllu(encoders.sentences(encoders.IN_THE_TREEBANK, 520))
    text = encoders.text_of(encoders.sentences(list(encoders.WORDS), 2500, seed=1))
    files = SimpleNamespace(
        encoder=encoders.make_encoder(root / "tiny"),
        treebank=write(root / "train.conllu", treebank),
        text=write(root / "text.txt", text),
        dev=write(root / "dev.conllu", inflected.conllu(encoders.sentences(encoders.NEW, 50, 2))),
    )
    files.options = {
        "teacher": files.encoder,
        "untagged": files.text,
        "teacher_epochs": 6,
        "epochs": 4,
    }
    files.words = [
        word
        for name, value in files.options.items()
        for word in (f"--{name.replace('_', '-')}", value)
    ]
    return files
