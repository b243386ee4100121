"""What was bounded, dropped or assumed, as it is collected during a fit."""

from pcsepy.errors import warn
from pcsepy.results.estimate import CovarianceNote


class Notes(list[str]):
    def warn(self, message: str) -> None:
        self.append(message)
        warn(str(message))

    def about_covariance(self, message: str, warning: bool = False) -> None:
        (self.warn if warning else self.append)(CovarianceNote(message))
