"""The errors that disredu raises."""


class InputError(ValueError):
    """The graph, a file or an option is at fault. Raised alike on every rank."""


class InfeasibleError(InputError):
    """No answer was found within the limits on size and cost.

    Attributes:
        proved: None exists. Otherwise a longer search may find one.
    """

    proved = False

    @classmethod
    def of(cls, problem: str, limits: dict[str, float], proved: bool) -> "InfeasibleError":
        """Return the error for a problem with these limits."""
        posed = " and ".join(f"{name} {value}" for name, value in limits.items())
        answer = f"{problem.replace('_', ' ')} with {posed}"
        error = cls(
            f"there is no {answer}; that is proved"
            if proved
            else f"found no {answer}; it is not proved that none exists, so try a longer search"
        )
        error.proved = proved
        return error


class MpiSetupError(RuntimeError):
    """The MPI library or launcher in use does not fit this installation."""


class FailedElsewhereError(BaseException):
    """The core was left because Python raised on another rank. `Ranks.guarded` fetches that."""
