"""Options that decide how a job runs. None of them changes its results."""

from dataclasses import dataclass

from abundia.options.declaration import Options, option


@dataclass(frozen=True, kw_only=True)
class ExecutionOptions(Options):
    """The options that all TOPP tools share.

    Examples
    --------
    >>> options = ExecutionOptions(threads=4)
    """

    threads: int = option(1, "Number of runs to work on at once.", minimum=1)
    no_progress: bool = option(False, "Show no progress bars.", advanced=True)
    force: bool = option(
        False,
        "Carry on when input files seem not to belong together, to be labelled, or to be DIA.",
        advanced=True,
    )
