"""The size of a simulation, and its random numbers."""

import hashlib
from dataclasses import dataclass

import numpy as np

from reserving_core.refusal import check_settings

MOST_DRAWS = 1_000_000


@dataclass(frozen=True)
class Simulation:
    """With `cash_flows`, draws are also kept by future period. That takes memory, and changes no draw."""

    draws: int = 10_000
    seed: int = 0
    cash_flows: bool = False

    def __post_init__(self) -> None:
        check_settings(
            (100 <= self.draws <= MOST_DRAWS, f"draws must be from 100 to {MOST_DRAWS:,}"),
            (self.seed >= 0, "seed cannot be negative"),
        )

    def generator(self, *identity: str) -> np.random.Generator:
        """A stream that depends on the seed and `identity` alone, and so not on batch, order or worker."""
        digest = hashlib.sha256("\0".join(identity).encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest[:16])])
