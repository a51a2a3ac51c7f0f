"""Random draws as pure functions of a key.

A node's key follows from the seed, the tree and the path to the node. No generator has state, so neither
the number of threads nor the branches that are left ungrown can change a draw.
"""

import numpy as np

from upswing.forest.bits import WORD, lowest_bit
from upswing.support.compiled import inner_kernel

# What a key is used for. Counters of single draws start at FIRST_DRAW.
PAIR, HONESTY, ROOT, LEFT, RIGHT, LEVEL, FIRST_DRAW = range(7)
SHARE_BITS = 8


@inner_kernel
def derive(key: np.uint64, counter: int) -> np.uint64:
    """Output number `counter` of the SplitMix64 sequence that starts at `key` (Steele, Lea and Flood 2014)."""
    mixed = np.uint64(key) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inner_kernel
def below(key: np.uint64, counter: int, bound: int) -> int:
    """A whole number from 0 to `bound` - 1."""
    return np.int64(((derive(key, counter) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore[return-value]


@inner_kernel
def sample_word(seed: np.uint64, tree: int, word: int, share: int) -> np.uint64:
    """Which of the 64 rows of `word` are in the tree's subsample: each with chance `share` / 256.

    Trees 2k and 2k + 1 have the same subsample; they are the "little bag" of the variance estimate.
    """
    key = derive(derive(seed, PAIR), tree // 2)
    chosen = np.uint64(0)
    # Each binary digit of the share, lowest first, either halves the chance or halves its complement.
    for digit in range(np.int64(lowest_bit(np.uint64(share))), SHARE_BITS):
        coins = derive(key, word * SHARE_BITS + digit)
        chosen = chosen | coins if share >> digit & 1 else chosen & coins
    return chosen


@inner_kernel
def _append_rows(bits: np.uint64, pool: np.ndarray, word: int, rows: np.ndarray, count: int) -> int:
    while bits:
        rows[count] = pool[np.uint64(word * WORD) + lowest_bit(bits)]
        count += 1
        bits &= bits - np.uint64(1)
    return count


@inner_kernel
def draw_halves(
    seed: np.uint64, tree: int, share: int, pool: np.ndarray, splitting: np.ndarray, filling: np.ndarray
) -> tuple[int, int]:
    """Deal the tree's subsample of `pool` into the rows that choose splits and the rows that fill leaves."""
    honesty = derive(derive(seed, HONESTY), tree)
    n_splitting = n_filling = 0
    for word in range((len(pool) + WORD - 1) // WORD):
        sample = sample_word(seed, tree, word, share)
        rows_left = len(pool) - word * WORD
        if rows_left < WORD:
            sample &= (np.uint64(1) << np.uint64(rows_left)) - np.uint64(1)
        coins = derive(honesty, word)
        n_splitting = _append_rows(sample & coins, pool, word, splitting, n_splitting)
        n_filling = _append_rows(sample & ~coins, pool, word, filling, n_filling)
    return n_splitting, n_filling


@inner_kernel
def draw_features(key: np.uint64, deck: np.ndarray, drawn: np.ndarray, swaps: np.ndarray) -> None:
    """Fill `drawn` from `deck` without replacement, and leave the deck in its order."""
    for place in range(len(drawn)):
        other = swaps[place] = place + below(key, FIRST_DRAW + place, len(deck) - place)
        drawn[place] = deck[other]
        deck[other] = deck[place]
    for place in range(len(drawn)):
        deck[swaps[place]] = swaps[place]
