"""Rebuilds the bundled models. Run `make models CORPORA=folder`; see README.md here."""

import argparse
import sys
from functools import cache, cached_property
from pathlib import Path

import english_lists
from dictionaries import dictionary_of
from lessons import labels_for
from recipes import RECIPES, Recipe, Treebank

from stream_tagger.model import layout
from stream_tagger.model.mapped import Model
from stream_tagger.storage.files import save
from stream_tagger.tagging.lattice import SCORE_SCALE
from stream_tagger.training.common.options import TrainingOptions
from stream_tagger.training.corpus.data import Corpus
from stream_tagger.training.corpus.labels import Labels
from stream_tagger.training.finishing.calibration import calibrate
from stream_tagger.training.tokeniser.trainer import learn_conventions
from stream_tagger.training.trainer import build_model
from stream_tagger.treebanks.card import accuracy_on

HERE = Path(__file__).parent
_COLUMNS = {"xpos": 4, "feats": 5}  # of CoNLL-U


class Builder:
    """Teachers and their labels take long, so those in the work folder are used again."""

    def __init__(self, corpora: Path, work: Path) -> None:
        self._corpora, self._work = corpora, work
        self._dictionary = cache(dictionary_of)
        work.mkdir(parents=True, exist_ok=True)

    def build(self, recipe: Recipe, path: Path) -> None:
        treebanks = self._all_prepared(recipe, path.stem)
        model = self._trained(recipe, treebanks, self._labels(recipe, treebanks))
        if recipe.tokenises_as_the_first:
            model = _retokenised(model, treebanks[0])
        if recipe.margin:
            model = Model(
                memoryview(model.rewritten(margin=int(recipe.margin * SCORE_SCALE))), path.name
            )
        dev = tuple(str(self._corpora / folder / "dev.conllu") for folder in recipe.dev)
        temperature = calibrate(model, TrainingOptions(dev=dev))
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
        treebanks = self._all_prepared(recipe, name)
        model = self._trained(recipe, [*treebanks, *more], self._labels(recipe, treebanks))
        save(str(path := self._work / f"{name}.model"), model.rewritten())
        return path

    def _labels(self, recipe: Recipe, treebanks: list[Path]) -> Labels | None:
        if not (teaching := recipe.teaching):
            return None
        return labels_for(
            teaching,
            treebanks,
            self._corpora / "untagged" / teaching.language,
            recipe.options.get("column", "upos"),
            dictionary=self._dictionary(teaching.language, self._corpora, self._work),
            weight=_weights(recipe, treebanks),
            case_copies=recipe.options["case_copies"],
            teacher_work=self._work / "teachers",
        )

    def _trained(self, recipe: Recipe, treebanks: list[Path], labels: Labels | None) -> Model:
        options = {**recipe.options, "weight": _weights(recipe, treebanks), "credit": recipe.credit}
        if recipe.untagged:
            options["untagged"] = self._corpora / "untagged" / recipe.untagged
        else:
            options["clusters"] = self._lists
        if recipe.dictionary:
            options["dictionary"] = self._dictionary(recipe.dictionary, self._corpora, self._work)
        settings = TrainingOptions.from_keywords(options)
        data = build_model(list(map(str, treebanks)), settings, labels=labels)
        return Model(memoryview(data), "the new model")

    def _all_prepared(self, recipe: Recipe, model_name: str) -> list[Path]:
        return [self._prepared(treebank, recipe, model_name) for treebank in recipe.treebanks]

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
        blocks = ("\n".join(map(edited, lines.split("\n"))) for lines in sentences)
        path.write_text("".join(f"{block}\n\n" for block in blocks), "utf-8")
        return path

    def _source(self, treebank: Treebank) -> Path:
        return self._corpora / treebank.folder / "train.conllu"

    @cached_property
    def _lists(self) -> list[Path]:
        return english_lists.write_all(self._work)


def _weights(recipe: Recipe, treebanks: list[Path]) -> list[str]:
    pairs = zip(treebanks, recipe.treebanks, strict=False)
    return [f"{path}={treebank.weight}" for path, treebank in pairs if treebank.weight != 1]


def _sentences(path: Path) -> list[str]:
    return path.read_text("utf-8").strip().split("\n\n")


def _retokenised(model: Model, treebank: Path) -> Model:
    corpus = Corpus(TrainingOptions(), None)
    list(corpus.read([str(treebank)]))
    gold, known_count = model.gold_words
    lexicon = {name: data for name, data in gold.items() if name.startswith("lexicon.")}
    sample = corpus.surface_sample.sentences()
    sections = {**model.sections, **learn_conventions(sample, lexicon, known_count, seed=0)}
    return Model(memoryview(layout.encode(model.header, sections)), model.name)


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
