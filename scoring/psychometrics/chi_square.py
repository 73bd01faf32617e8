"""The result of a chi-square test."""

from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class ChiSquare:
    chi2: float
    df: int
    p: float


def chi_square(chi2: float, df: int) -> ChiSquare:
    chi2 = max(float(chi2), 0.0)
    return ChiSquare(chi2, df, float(special.chdtrc(df, chi2)))
