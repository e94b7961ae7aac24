from ....core.memory import Array
from ...common.learning import JointSettings
from .parts import Parts

class Choices:
    def __init__(self, parts: Parts, transitions: Array, settings: JointSettings) -> None: ...
