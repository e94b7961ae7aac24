"""Lists the kinds of model. Each one's draft names its scorer in tagging/scorers/registry.py."""

# A kind, and its trainer as module:function. Naming them keeps the options free of the trainers.
TRAINERS = {
    "crf": "crf:train",
    "hmm": "hmm:train",
    "memm": "crf:train",
    "baseline": "hmm:train_baseline",
}
