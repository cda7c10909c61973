"""The errors that disredu raises."""


class InputError(ValueError):
    """The graph, a file or an option is at fault. Raised alike on every rank."""


class MpiSetupError(RuntimeError):
    """The MPI library or launcher in use does not fit this installation."""


class FailedElsewhereError(BaseException):
    """The core was left because Python raised on another rank. `Ranks.guarded` fetches that."""
