"""Other roundings of a point that is optimal but for rounding errors, which E2 can magnify beyond any tolerance."""

from agppa_cli.lp.accuracy.last_digits.duals import rounding_ceilings, with_rounded_duals
from agppa_cli.lp.accuracy.last_digits.values import with_rounded_values

__all__ = ["rounding_ceilings", "with_rounded_duals", "with_rounded_values"]
