"""The one error that users are meant to see."""


class InputError(ValueError):
    """The data or a setting cannot be analysed. The message names the place, the cause and the remedy."""
