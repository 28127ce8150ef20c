"""The one error that readers raise."""


class UnreadableFileError(ValueError):
    """A file cannot be read. The message gives the cause; the caller adds the file's name."""
