"""Which pairs of conditions are compared, and which way round."""

import re
from collections.abc import Sequence
from itertools import product

from abundia.data.journal import Journal, listed
from abundia.errors import IncompatibleInputError, OptionError
from abundia.options.comparison import ComparisonOptions

Pair = tuple[str, str]
_CONTROL = re.compile(
    r"(?<![a-z])(?:s[ihg])?(?:controls?|ctrl?|ctl|wt|wild.?type|untreated|vehicle|veh|mock|dmso|pbs|placebo"
    r"|sham|healthy|normal|baseline|before|pre|igg|beads|scrambled?|naive|uninfected|unstimulated"
    r"|parental|ntc?|nc|scr|empty|negative|neg|blank|saline|basal|reference|ref|benign"
    r"|non.?(?:treated|infected|targeting|stimulated|tumou?r))(?![a-z])",
    re.IGNORECASE,
)


def pairs_of(conditions: Sequence[str], options: ComparisonOptions, source: str) -> list[Pair]:
    """Each (case, control). Where either way round is allowed, the earlier name is the control."""
    if unknown := sorted({*options.case, *options.control} - set(conditions)):
        raise OptionError(
            f"{source}: there is no condition {listed(unknown)}. "
            f"Choose -case and -control from {listed(conditions, 12)}."
        )
    allowed = set(product(options.case or conditions, options.control or conditions))
    pairs = [(a, b) for a, b in allowed if a > b or (b, a) not in allowed]
    if not pairs:
        raise IncompatibleInputError(
            f"{source}: there are no two conditions to compare, only {listed(conditions)}. Name "
            "at least two in the design's column condition, and different ones in -case and "
            "-control; or give -formula."
        )
    return sorted(pairs, key=lambda pair: pair[::-1])


def check_control(pairs: Sequence[Pair], journal: Journal) -> None:
    """Warn where the order of names has made a case of what is named like a control."""
    turned = [(a, b) for a, b in pairs if len(_CONTROL.findall(a)) > len(_CONTROL.findall(b))]
    if turned:
        case, control = max(turned, key=lambda pair: len(_CONTROL.findall(pair[0])))
        name = f'"{case}"' if " " in case else case
        journal.warn(
            f"{case} is named like a control, but is taken as the case, because {control} sorts "
            f"first: a positive change means higher in {case}. Add -control {name} to swap them."
        )
