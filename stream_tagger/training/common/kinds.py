"""Lists the kinds of model. Each one's draft names its scorer in tagging/scorers/registry.py."""

# A kind, and its trainer as module:function. Naming them keeps the options free of the trainers.
TRAINERS = {
    "crf": "crf.trainer:train",
    "hmm": "hmm.trainer:train",
    "memm": "crf.trainer:train",
    "baseline": "hmm.trainer:train_baseline",
}
