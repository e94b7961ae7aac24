"""Rebuilds the bundled models. Run `make models CORPORA=folder`; see README.md here."""

import argparse
import sys
from functools import cache, cached_property
from pathlib import Path

import english_lists
from dictionaries import dictionary_of
from recipes import LABELLED_WEIGHTS, RECIPES, Recipe, Treebank

from stream_tagger import train
from stream_tagger.model import layout
from stream_tagger.model.mapped import Model
from stream_tagger.storage.files import save
from stream_tagger.tagging.lattice import SCORE_SCALE
from stream_tagger.training.common.options import TrainingOptions
from stream_tagger.training.corpus.data import Corpus
from stream_tagger.training.finishing.calibration import calibrate
from stream_tagger.training.tokeniser.trainer import learn_conventions
from stream_tagger.treebanks.card import accuracy_on

HERE = Path(__file__).parent
_COLUMNS = {"xpos": 4, "feats": 5}  # of CoNLL-U
_HELD_OUT = 0.2  # of the first treebank, where there is no development data


class Builder:
    """The teacher and its labels take long, so those in the work folder are used again."""

    def __init__(self, corpora: Path, work: Path) -> None:
        self._corpora, self._work = corpora, work
        self._dictionary = cache(dictionary_of)
        work.mkdir(parents=True, exist_ok=True)

    def build(self, recipe: Recipe, path: Path) -> None:
        treebanks = [self._prepared(treebank, recipe, path.stem) for treebank in recipe.treebanks]
        model = self._trained(recipe, treebanks, path.name)
        if recipe.tokenises_as_the_first:
            model = _retokenised(model, treebanks[0])
        if recipe.margin:
            model = Model(
                memoryview(model.rewritten(margin=int(recipe.margin * SCORE_SCALE))), path.name
            )
        if recipe.dev:
            temperature = _temperature(model, self._corpora / recipe.dev / "dev.conllu")
        else:
            treebanks[0], held = _split(treebanks[0])
            temperature = _temperature(self._trained(recipe, treebanks, f"twin-{path.name}"), held)
        card = {
            "language": recipe.language,
            "data": recipe.data,
            "note": recipe.note,
            "tested_on": f"{recipe.test} test",
            "accuracy": accuracy_on([str(self._corpora / recipe.test / "test.conllu")], model),
        }
        save(str(path), model.rewritten(temperature=temperature, card=card))

    def uncalibrated(self, recipe: Recipe, name: str, *more: Path) -> Path:
        """In the work folder, from the recipe's treebanks and any more."""
        treebanks = [self._prepared(treebank, recipe, name) for treebank in recipe.treebanks]
        self._trained(recipe, [*treebanks, *more], f"{name}.model")
        return self._work / f"{name}.model"

    def _trained(self, recipe: Recipe, treebanks: list[Path], name: str) -> Model:
        inputs, options = list(treebanks), dict(recipe.options)
        weights = {
            path: given.weight for path, given in zip(inputs, recipe.treebanks, strict=False)
        }
        if recipe.untagged:
            options["untagged"] = self._corpora / "untagged" / recipe.untagged
        else:
            inputs.append(labelled := self._labelled(recipe))
            weights |= {labelled / name: weight for name, weight in LABELLED_WEIGHTS.items()}
            options["clusters"] = self._lists
        if recipe.dictionary:
            options["dictionary"] = self._dictionary(recipe.dictionary, self._corpora, self._work)
        options["weight"] = [f"{path}={weight}" for path, weight in weights.items() if weight != 1]
        train(inputs, self._work / name, credit=recipe.credit, **options)
        return Model.load(self._work / name)

    def _prepared(self, treebank: Treebank, recipe: Recipe, model_name: str) -> Path:
        blanked = [_COLUMNS[layer] for layer in treebank.without]

        def edited(line: str) -> str:
            fields = ["_" if at in blanked else field for at, field in enumerate(line.split("\t"))]
            if recipe.lemma and fields[0].isdigit():
                fields[2] = recipe.lemma(*fields[1:4])
            return "\t".join(fields)

        sentences = _sentences(self._source(treebank))[treebank.start : treebank.end]
        path = self._work / model_name / f"{treebank.folder}-{treebank.start}.conllu"
        path.parent.mkdir(exist_ok=True)
        return _written(path, ["\n".join(map(edited, lines.split("\n"))) for lines in sentences])

    def _source(self, treebank: Treebank) -> Path:
        return self._corpora / treebank.folder / "train.conllu"

    @cached_property
    def _lists(self) -> list[Path]:
        return english_lists.write_all(self._work)

    def _labelled(self, recipe: Recipe) -> Path:
        teacher, student, labelled = (
            self._work / name for name in ("teacher.pt", "student.model", "labelled")
        )
        if labelled.exists():
            return labelled
        import labelling  # and with it PyTorch, which nothing else needs

        treebanks = list(map(self._source, recipe.treebanks))
        if not teacher.exists():
            labelling.train_teacher(treebanks, teacher)
        train(treebanks, student, clusters=self._lists, epochs=12, case_copies=0.1)
        untagged = self._corpora / "untagged" / "en"
        sentences = labelling.choose_sentences(untagged, student, self._work / "tagged")
        labelling.write(labelling.label(teacher, sentences), self._work / "unfinished")
        return (self._work / "unfinished").rename(labelled)


def _sentences(path: Path) -> list[str]:
    return path.read_text("utf-8").strip().split("\n\n")


def _written(path: Path, sentences: list[str]) -> Path:
    path.write_text("".join(f"{sentence}\n\n" for sentence in sentences), "utf-8")
    return path


def _split(treebank: Path) -> tuple[Path, Path]:
    sentences = _sentences(treebank)
    cut = int(len(sentences) * (1 - _HELD_OUT))
    return (
        _written(treebank.with_suffix(".kept.conllu"), sentences[:cut]),
        _written(treebank.with_suffix(".held.conllu"), sentences[cut:]),
    )


def _retokenised(model: Model, treebank: Path) -> Model:
    corpus = Corpus(TrainingOptions(), None)
    list(corpus.read([str(treebank)]))
    lexicon = {name: data for name, data in model.sections.items() if name.startswith("lexicon.")}
    sample, known_count = corpus.surface_sample.sentences(), model.header["known_words"]
    sections = {**model.sections, **learn_conventions(sample, lexicon, known_count, seed=0)}
    return Model(memoryview(layout.encode(model.header, sections)), model.name)


def _temperature(model: Model, dev: Path) -> float:
    return calibrate(model, TrainingOptions(dev=(str(dev),)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("output", type=Path, nargs="?", default=HERE)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(RECIPES)} (default: all)")
    parser.add_argument("--work", type=Path, default=HERE.parent / "build" / "models")
    arguments = parser.parse_args()
    if set(arguments.names) - RECIPES.keys():
        parser.error(f"the models are {', '.join(RECIPES)}")
    builder = Builder(arguments.corpora, arguments.work)
    for name in arguments.names or RECIPES:
        print(f"Training {name}", file=sys.stderr)
        builder.build(RECIPES[name], arguments.output / f"{name}.model")


if __name__ == "__main__":
    main()
