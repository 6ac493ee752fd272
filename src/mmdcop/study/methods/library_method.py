"""What the library's other fits share: `select`, `fit_elliptical` and `fit_vine`."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from mmdcop._utils.names import choose
from mmdcop.study.methods.method import Method, Request
from mmdcop.study.user_code.function import Options


@dataclass(frozen=True)
class LibraryMethod(Method):
    options: Options = ()
    families: tuple[str, ...] | None = None

    defaults: ClassVar[dict[str, Any]]  # of every option that it takes
    takes_families: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name, _ in self.options:
            choose(name, self.defaults, "option of this method")
        if self.families and not self.takes_families:
            raise ValueError("families is for the methods select and vine")
        self.check()

    @abstractmethod
    def check(self) -> None:
        """Raise a ValueError for options that have no meaning."""

    @property
    def given(self) -> dict[str, Any]:
        return self.defaults | {name.lower(): value for name, value in self.options}

    def settings(self) -> dict[str, Any]:
        return {("fitted_family" if name == "family" else name): x for name, x in self.options}


def inference_obstacle(request: Request) -> str | None:
    if request.interval or request.test_resamples:
        return "a model of many columns has no intervals and no test"
    return None
