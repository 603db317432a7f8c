"""The one error of this package. Callers translate it into their own."""


class AutomatonError(ValueError):
    """The input cannot be built, written or read. The message says why."""
