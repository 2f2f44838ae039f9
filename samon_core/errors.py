"""The one error that users are meant to see."""


class InputError(ValueError):
    """The data or a setting cannot be analysed. The message names the place, the cause and the remedy.

    It is a ValueError. Any other exception from this package is a fault in the package.

    Parameters
    ----------
    message : str
        What `str(error)` gives.

    Attributes
    ----------
    notice : str
        The message. One that names an option is a `Notice`, which a page can word for its controls.

    Examples
    --------
    >>> import samon_core as samon
    >>> try:
    ...     samon.load_sample("asthma")
    ... except samon.InputError as error:
    ...     print(str(error).partition(". ")[0])
    There is no sample called 'asthma'
    """

    @property
    def notice(self) -> str:
        if len(self.args) == 1 and isinstance(self.args[0], str):
            return self.args[0]
        return str(self)
