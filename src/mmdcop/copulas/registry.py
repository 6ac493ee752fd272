"""The families, by name."""

import copyreg
from collections.abc import Callable

from mmdcop._utils.names import choose
from mmdcop.copulas.bb1 import BB1
from mmdcop.copulas.clayton import Clayton
from mmdcop.copulas.elliptical import Gaussian, Student
from mmdcop.copulas.family import Family
from mmdcop.copulas.frank import Frank
from mmdcop.copulas.gumbel import Gumbel
from mmdcop.copulas.independence import Independence
from mmdcop.copulas.joe import Joe
from mmdcop.copulas.marshall_olkin import MarshallOlkin, MarshallOlkin2
from mmdcop.copulas.rotated import with_rotations
from mmdcop.copulas.tawn import Tawn, Tawn2

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Gaussian(),
        Student(),
        Frank(),
        *with_rotations(Clayton()),
        *with_rotations(Gumbel()),
        *with_rotations(Joe()),
        MarshallOlkin(),
        MarshallOlkin2(),
        *with_rotations(BB1()),
        *with_rotations(Tawn()),
        *with_rotations(Tawn2()),
    )
}

# Apart from FAMILIES, all of which have a parameter to estimate.
INDEPENDENCE = Independence()


def get_family(name: str) -> Family:
    known = FAMILIES | {INDEPENDENCE.name: INDEPENDENCE}
    return known[choose(name, known, "family")]


def _pickle_by_name(family: Family) -> tuple[Callable[[str], Family], tuple[str]]:
    """Pickle a family by its name.

    Tables are cached by family, so each must stay a single object.
    """
    return get_family, (family.name,)


for _family in (*FAMILIES.values(), INDEPENDENCE):
    copyreg.pickle(type(_family), _pickle_by_name)
