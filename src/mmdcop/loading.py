"""Read a saved model back."""

from itertools import groupby
from typing import Any

import numpy as np

from mmdcop._utils.extras import require
from mmdcop.copulas import Copula, copula, stored
from mmdcop.multivariate.elliptical.copula import EllipticalCopula


def from_json(text: str | bytes) -> Any:
    """Open a model that `to_json` or the command's ``--json`` wrote.

    Parameters
    ----------
    text : str or bytes
        The JSON itself, not the name of a file.

    Returns
    -------
    Copula, EllipticalCopula, or pyvinecopulib.Vinecop for a vine
        Exactly the one that was saved. The data are not part of a model.

    Raises
    ------
    ValueError
        If the text is no saved model, or has a later format version.

    See Also
    --------
    Copula.to_json, VineFit.to_json, EllipticalFit.to_json : Write what this reads.

    Examples
    --------
    >>> import mmdcop
    >>> mmdcop.from_json(mmdcop.copula("clayton", theta=2).to_json())
    copula('clayton', theta=2)
    """
    content = stored.read(text)
    try:
        if "correlation" in content:
            return _elliptical(content)
        return _vine(content) if "pairs" in content else _copula(content)
    except (KeyError, TypeError, RuntimeError) as error:
        raise ValueError(f"the saved model is damaged: {type(error).__name__}: {error}") from None


def _copula(content: dict[str, Any]) -> Copula:
    return copula(content["family"], **content["params"])


def _elliptical(content: dict[str, Any]) -> EllipticalCopula:
    try:
        return EllipticalCopula(content["correlation"], content["df"], content["columns"])
    except ValueError as error:
        raise ValueError(f"the saved model is damaged: {error}") from None


def _vine(content: dict[str, Any]) -> Any:
    pv = require("pyvinecopulib", "vines")
    structure = pv.RVineStructure.from_matrix(np.array(content["structure"], dtype=np.uint64))
    trees = groupby(content["pairs"], lambda pair: pair["tree"])
    pairs = [[_copula(pair["model"]).to_pyvinecopulib() for pair in tree] for _, tree in trees]
    return pv.Vinecop.from_structure(structure=structure, pair_copulas=pairs)
