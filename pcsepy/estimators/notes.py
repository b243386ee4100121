"""What was bounded, dropped or assumed, as it is collected during a fit."""

from pcsepy.errors import listing, warn
from pcsepy.results.estimate import CovarianceNote


class Notes(list[str]):
    def warn(self, message: str) -> None:
        self.append(message)
        warn(str(message))

    def about_covariance(self, message: str, warning: bool = False) -> None:
        (self.warn if warning else self.append)(CovarianceNote(message))

    def idle(self, when: str, **given: bool) -> None:
        """Say which options were given although they change nothing."""
        if names := [name for name, is_idle in given.items() if is_idle]:
            self.append(
                f"{listing(names)} {'has' if len(names) == 1 else 'have'} no effect {when}."
            )
