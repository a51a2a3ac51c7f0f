// Random draws as pure functions of a key.
//
// A node's key follows from the seed, the tree and the path to the node. No generator has state, so neither the number
// of threads nor the branches that are left ungrown can change a draw.
#pragma once

#include "support/kernels.h"

// What a key is used for. Counters of single draws start at FIRST_DRAW.
enum { PAIR, HONESTY, ROOT, LEFT, RIGHT, LEVEL, FIRST_DRAW };
enum { WORD = 64, SHARE_BITS = 8 };

STEP Int lowest_bit(uint64_t word) { return __builtin_ctzll(word); }

// Output number `counter` of the SplitMix64 sequence that starts at `key` (Steele, Lea and Flood 2014).
STEP uint64_t derive(uint64_t key, uint64_t counter) {
    uint64_t mixed = key + (counter + 1) * 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return mixed ^ mixed >> 31;
}

// A whole number from 0 to `bound` - 1.
STEP Int below(uint64_t key, Int counter, Int bound) { return (derive(key, counter) >> 32) * bound >> 32; }

// Which of the 64 rows of `word` are in the tree's subsample: each with chance `share` / 256. Trees 2k and 2k + 1 have
// the same subsample; they are the "little bag" of the variance estimate.
STEP uint64_t sample_word(uint64_t seed, Int tree, Int word, Int share) {
    uint64_t key = derive(derive(seed, PAIR), tree / 2), chosen = 0;
    // Each binary digit of the share, lowest first, either halves the chance or halves its complement.
    for (Int digit = lowest_bit(share); digit < SHARE_BITS; digit++) {
        uint64_t coins = derive(key, word * SHARE_BITS + digit);
        chosen = share >> digit & 1 ? chosen | coins : chosen & coins;
    }
    return chosen;
}

STEP Int append_rows(uint64_t bits, const uint32_t *pool, uint32_t *rows, Int count) {
    for (; bits; bits &= bits - 1) rows[count++] = pool[lowest_bit(bits)];
    return count;
}

typedef struct {
    Int splitting, filling;
} Halves;

// Deal the tree's subsample of `pool` into the rows that choose splits and the rows that fill leaves.
STEP Halves draw_halves(uint64_t seed, Int tree, Int share, Int n_pool, const uint32_t *pool, uint32_t *splitting,
                        uint32_t *filling) {
    uint64_t honesty = derive(derive(seed, HONESTY), tree);
    Halves sizes = {0, 0};
    for (Int word = 0; word * WORD < n_pool; word++) {
        uint64_t sample = sample_word(seed, tree, word, share), coins = derive(honesty, word);
        Int rows_left = n_pool - word * WORD;
        if (rows_left < WORD) sample &= ((uint64_t)1 << rows_left) - 1;
        sizes.splitting = append_rows(sample & coins, pool + word * WORD, splitting, sizes.splitting);
        sizes.filling = append_rows(sample & ~coins, pool + word * WORD, filling, sizes.filling);
    }
    return sizes;
}

// Fill `drawn` from `deck` without replacement, and leave the deck in its order.
STEP void draw_features(uint64_t key, Int features, Int *deck, Int wanted, Int *drawn, Int *swaps) {
    for (Int place = 0; place < wanted; place++) {
        Int other = swaps[place] = place + below(key, FIRST_DRAW + place, features - place);
        drawn[place] = deck[other];
        deck[other] = deck[place];
    }
    for (Int place = 0; place < wanted; place++) deck[swaps[place]] = swaps[place];
}
