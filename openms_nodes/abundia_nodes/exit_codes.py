"""TOPP's exit codes, and the errors that they stand for."""

from abundia import errors

OK = 0
ILLEGAL_PARAMETERS = 6
UNKNOWN_ERROR = 8
INTERNAL_ERROR = 12
INTERRUPTED = 130

_CODES = {
    errors.InputNotFoundError: 1,
    errors.InputUnreadableError: 2,
    errors.InputCorruptError: 3,
    errors.InputEmptyError: 4,
    errors.OutputError: 5,
    errors.OptionError: ILLEGAL_PARAMETERS,
    errors.MissingOptionError: 7,
    errors.IncompatibleInputError: 11,
}


def exit_code(error: errors.AbundiaError) -> int:
    return next((code for kind, code in _CODES.items() if isinstance(error, kind)), UNKNOWN_ERROR)
