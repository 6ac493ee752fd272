"""Read a saved model back."""

from typing import Any

from mmdcop.copulas import copula, stored


def from_json(text: str | bytes) -> Any:
    """Open a model that `to_json` or the command's ``--json`` wrote.

    Parameters
    ----------
    text : str or bytes
        The JSON itself, not the name of a file.

    Returns
    -------
    Copula
        Exactly the one that was saved. The data are not part of a model.

    Raises
    ------
    ValueError
        If the text is no saved model, or has a later format version.

    Examples
    --------
    >>> import mmdcop
    >>> mmdcop.from_json(mmdcop.copula("clayton", theta=2).to_json())
    copula('clayton', theta=2)
    """
    content = stored.read(text)
    try:
        return copula(content["family"], **content["params"])
    except (KeyError, TypeError) as error:
        raise ValueError(f"the saved model is damaged: {type(error).__name__}: {error}") from None
