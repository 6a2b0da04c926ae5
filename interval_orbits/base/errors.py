"""The errors that the package raises on purpose."""


class InputError(ValueError):
    """The input is malformed, impossible, of the wrong type or past a limit.

    It is a `ValueError`, and its message names the cause.

    Example:
        >>> try:
        ...     Satellite("ours", a="7078", e=0, nu=0)
        ... except InputError as error:
        ...     print(error)
        a = "7078" needs a unit, such as "7078 km"
    """


class UndecidedError(ArithmeticError):
    """The bounds are too wide to settle a question, so no answer is given.

    It is an `ArithmeticError`. `prove` and `audit` return the verdict "unknown" instead.

    Example:
        >>> try:
        ...     Interval(1, 3) < 2
        ... except UndecidedError:
        ...     print("true of some points only")
        true of some points only
    """
