"""Noticing that every evaluation fails, as when a licence server is down."""

import math
from dataclasses import dataclass

from .._stored import part

_LEAST = 30
_LEAST_AT_FIRST = 100
"""While nothing has succeeded, most genomes may simply be bad ones."""
_CHANCE = 1e-6


@part
@dataclass
class Failures:
    successes: int = 0
    earlier: int = 0
    """The failures before the last success."""
    in_a_row: int = 0

    def note(self, has_failed: bool) -> None:
        if has_failed:
            self.in_a_row += 1
        else:
            self.successes += 1
            self.earlier, self.in_a_row = self.earlier + self.in_a_row, 0

    def is_outage(self, lambda_: int) -> bool:
        """Whether a whole generation's worth has failed in a row, and that cannot be chance."""
        if not self.successes:
            return self.in_a_row >= max(_LEAST_AT_FIRST, 2 * lambda_)
        rate = (self.earlier + 1) / (self.earlier + self.successes + 2)
        return self.in_a_row >= max(_LEAST, lambda_, math.log(_CHANCE) / math.log(rate))
