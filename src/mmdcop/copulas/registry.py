"""The families, by name."""

from mmdcop.copulas.clayton import Clayton
from mmdcop.copulas.elliptical import Gaussian, Student
from mmdcop.copulas.family import Family
from mmdcop.copulas.frank import Frank
from mmdcop.copulas.gumbel import Gumbel
from mmdcop.copulas.joe import Joe
from mmdcop.copulas.marshall_olkin import MarshallOlkin, MarshallOlkin2
from mmdcop.copulas.rotated import Rotated
from mmdcop.names import choose

_ROTATABLE = (Clayton(), Gumbel(), Joe())

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Gaussian(),
        Student(),
        Frank(),
        *_ROTATABLE,
        *(Rotated(base, degrees) for base in _ROTATABLE for degrees in (90, 180, 270)),
        MarshallOlkin(),
        MarshallOlkin2(),
    )
}


def get_family(name: str) -> Family:
    return FAMILIES[choose(name, FAMILIES, "family")]
