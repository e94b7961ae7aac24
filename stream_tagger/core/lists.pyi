from .memory import Sections

class Lists:
    def __init__(
        self, sections: Sections, name: str, item_size: int, keyed: bool = False
    ) -> None: ...
