"""Where a freshly trained model ends sentences."""

from support import FAULTS, read
from treebanks import filled

PROSE = filled(["Ona {w} {w} {w}|."], 100)


def test_a_mark_before_lower_case_ends_sentences_where_the_treebank_says_so(learn):
    assert learn(filled(["{w} {w}|;", "{w} {w}|, {w}|."], 60))("venit; vidit, vicit.") == (
        "venit ; / vidit , vicit ."
    )
    assert learn(PROSE)("Venit; vidit.") == "Venit ; vidit ."


def test_a_verbs_ending_may_end_a_sentence(learn):
    cut = learn(filled(["{w}는 {w}를 {w}다", "{w}를 {w}고 {w}다|."], 80))
    assert cut("나는 밥을 먹었다 너는 책을 읽고 잤다") == "나는 밥을 먹었다 / 너는 책을 읽고 잤다"


def test_a_transcript_has_ends_without_marks_or_capitals(learn):
    cut = learn(filled(["well {w} {w} {w} right", "so {w} {w} you know", "{w} {w} {w} right"], 80))
    assert cut("well we left right so it rained you know") == (
        "well we left right / so it rained you know"
    )


def test_edited_text_gets_no_break_without_a_mark(learn):
    assert " / " not in learn([*PROSE, "Kapitola"] * 2)("Kapitola Ona spi doma.")


def test_a_title_with_an_article_starts_no_sentence(learn):
    """Though the treebank's headlines, which end with a noun, run on into the next sentence."""
    patterns = [
        "Crise:x:NOUN em Lisboa:x:PROPN sem governo:x:NOUN",
        "O:o:DET Porto:x:PROPN {w}ei:x:VERB o:o:DET Benfica:x:PROPN e li:x:VERB o:o:DET Livro|.",
        "Os:o:DET Verdes:x:PROPN {w}ei:x:VERB os:o:DET Lusos:x:PROPN|.",
        "Ontem {w}ei:x:VERB o:o:DET Porto:x:PROPN|.",
        "Ontem {w}ei:x:VERB",
    ]
    cut = learn(filled(patterns[:4] * 5 + patterns[4:], 10))
    assert " / " not in cut(read(FAULTS / "pt-title.txt"))
    assert "governo / O" in cut("Crise em Lisboa sem governo O Globo chegou.")


def test_a_name_may_end_with_a_word_that_starts_sentences(learn):
    """Though the treebank's signatures run on into that word."""
    patterns = [
        "Bob:x:PROPN Lee:x:PROPN was:x:AUX here to hope:x:VERB|.",
        "Bob:x:PROPN",
        "Hope:x:VERB you {w}:x:VERB|.",
    ]
    cut = learn(filled(patterns, 30))
    assert cut("Bob Hope was here.") == "Bob Hope was here ."
    assert cut("Bob Hope you came.") == "Bob / Hope you came ."


def test_a_stop_after_another_mark_ends_a_sentence(learn):
    cut = learn([*PROSE, *filled(["[|{w}|]", "Ona [|{w}|] Petr {w}|."], 10)])
    assert cut("Ona spi [16]. Ona spi (viz [2]). Ona spi.").count(" / ") == 2


def test_a_document_for_each_sentence_says_nothing_of_paragraphs(learn):
    cut = learn(*([sentence] for sentence in filled(["ال{w} في ال{w}|."], 50)))
    assert cut(read(FAULTS / "ar-sentences.txt")).count(" / ") == 3


def test_unicodes_terminal_marks_end_sentences_where_the_treebank_is_silent(learn):
    cut = learn(PROSE)
    assert cut(read(FAULTS / "hi-danda.txt")).count(" / ") == 2
    assert cut("Այո։ Ոչ։ ሰላም። ነው።").count(" / ") == 3


def test_only_a_whole_word_ends_a_sentence_before_lower_case(learn):
    cut = learn([*PROSE, "Ona z. B. spi|."])
    assert " / " not in cut(read(FAULTS / "de-abbreviations.txt"))
    assert cut("Ona odpovedela. potom spi.") == "Ona odpovedela . / potom spi ."
    assert cut("ona spi. potom ji.") == "ona spi . / potom ji ."


def test_a_short_new_word_before_a_number_is_an_abbreviation(learn):
    cut = learn([*PROSE, "Ona spi|."])
    assert cut("Ona ma Nru. 60 spi. 70 jich ma.") == "Ona ma Nru . 60 spi . / 70 jich ma ."


def test_a_quote_between_spaces_closes_an_open_quotation_or_opens_one(learn):
    text = 'Ona spi. " Ona ji. Ona jde. " Ona ma.'
    assert learn(PROSE)(text) == 'Ona spi . / " Ona ji . / Ona jde . " / Ona ma .'


def test_the_treebank_shows_which_verbs_report_speech(learn):
    cut = learn([*PROSE, *filled(['"|Ona {w}|,|" rekla:x:VERB Eva|.'], 5)])
    assert cut('"Jdes?" Marie rekla.').count(" / ") == 0
    assert cut('"Jdes?" Marie spala.').count(" / ") == 1
