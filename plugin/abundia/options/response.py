"""Options for learning peptide response, and for the papers' evaluations."""

from dataclasses import dataclass

from abundia.options.declaration import Options, option

FEATURE_SETS = ("mono", "seq", "aa", "sss")


@dataclass(frozen=True, kw_only=True)
class ResponseOptions(Options):
    """How a peptide's response is learned from its sequence.

    Examples
    --------
    >>> options = ResponseOptions(method="svr", grid="coarse")
    """

    method: str = option(
        "boosted",
        "The learner: ridge regression with boosted trees, or Timm's nu-SVR, local linear map or "
        "linear model.",
        choices=("boosted", "svr", "llm", "linear"),
    )
    features: str = option("mono", "The feature set of Timm's learners.", choices=FEATURE_SETS)
    target: str = option(
        "auto",
        "What is learned: signals less each protein's latent abundance, or MALDI intensities "
        "normalised by mic or sum. 'auto' takes mic where there is an intensity_mic column.",
        choices=("auto", "latent", "mic", "sum"),
    )
    grid: str = option(
        "paper",
        "The parameters that svr and llm search: the paper's grid, or a small part of it.",
        choices=("paper", "coarse"),
        advanced=True,
    )
    max_peptides: int = option(
        5000,
        "Largest number of peptides that Timm's learners are fitted to.",
        minimum=20,
        advanced=True,
    )


@dataclass(frozen=True, kw_only=True)
class EvaluationOptions(Options):
    """Which of the papers' analyses is made.

    Examples
    --------
    >>> options = EvaluationOptions(analysis="importance")
    """

    analysis: str = option(
        "methods",
        "Bonner and Liu's table of methods by encodings; or Timm's forward selection, "
        "random-forest importance or t-tests on substrings.",
        choices=("methods", "selection", "importance", "substrings"),
    )
    repeats: int = option(20, "How often forward selection is repeated.", minimum=1, advanced=True)
