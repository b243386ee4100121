"""The result of a test."""

import math
import textwrap
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class HypothesisTest:
    """The result of a test. It prints as R prints one.

    Attributes
    ----------
    statistic : float
    df : number, tuple of numbers, or None
        One number for a chi-squared statistic, two for an F, and None where there is none.
        A mixture of chi-squared distributions lists its degrees of freedom and then its weights.
    pvalue : float or None
    method : str
    statistic_name, data_name, alternative : str
        What is printed beside them.
    notes : tuple of str
        Doubts about the result.
    df_names : tuple of str
        What the parts of `df` are printed as.

    Examples
    --------
    >>> print(HypothesisTest(4.2, 2, 0.1225, "A test", "chisq", "y ~ x"))
    <BLANKLINE>
            A test
    <BLANKLINE>
    data:  y ~ x
    chisq = 4.2, df = 2, p-value = 0.1225
    <BLANKLINE>
    """

    statistic: float
    df: float | tuple[float, ...] | None
    pvalue: float | None
    method: str
    statistic_name: str = "statistic"
    data_name: str = ""
    alternative: str = ""
    notes: tuple[str, ...] = ()
    df_names: tuple[str, ...] = ("df1", "df2")

    def __repr__(self) -> str:
        parts = [f"{self.statistic_name} = {_five_digits(self.statistic)}"]
        if isinstance(self.df, tuple):
            named = zip(self.df_names, self.df, strict=True)
            parts += [f"{name} = {_five_digits(df)}" for name, df in named]
        elif self.df is not None:
            parts.append(f"df = {_five_digits(self.df)}")
        if self.pvalue is not None:
            tiny = self.pvalue < 2.2e-16
            parts.append("p-value < 2.2e-16" if tiny else f"p-value = {self.pvalue:.4g}")
        lines = ["", *(f"\t{line}" for line in textwrap.wrap(self.method, 90)), ""]
        if self.data_name:
            lines += textwrap.wrap(f"data:  {self.data_name}", 100, subsequent_indent=" " * 7)
        lines += textwrap.wrap(", ".join(parts), 100)
        if self.alternative:
            lines += textwrap.wrap(f"alternative hypothesis: {self.alternative}", 100)
        for note in self.notes:
            lines += textwrap.wrap(f"Note: {note}", 100, subsequent_indent=" " * 6)
        return "\n".join(lines) + "\n"


def _five_digits(value: float) -> str:
    return f"{value:.0f}" if math.isfinite(value) and 1e5 <= abs(value) < 1e15 else f"{value:.5g}"
