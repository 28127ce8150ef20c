"""The errors that readers raise."""


class UnreadableFileError(ValueError):
    """A file cannot be read. The message gives the cause; the caller adds the file's name."""


class NeedsLayoutError(UnreadableFileError):
    """Raw ARINC 717 frames were given without the layout table that decodes them."""

    def __init__(self, words_per_s: int) -> None:
        super().__init__(
            f"raw ARINC 717 frames of {words_per_s} words a second, which need a layout table"
        )
        self.words_per_s = words_per_s
