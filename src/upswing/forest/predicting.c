// From grown trees to leaves, and from leaves to means and quantiles.

#include "forest/draws.h"
#include "forest/trees.h"

enum { NO_LEAF = -1 };

// The parameters that `Trees.arguments` of predicting.py fills.
#define TREES_PARAMETERS                                                                     \
    Size n_nodes, Size n_members, Size trees, const uint8_t node_bytes[n_nodes][NODE_BYTES], \
        const uint32_t members[n_members], const Int node_start[trees + 1], const Int member_start[trees + 1]

enum { ABREAST = 256 };

// The leaves of up to ABREAST rows. They descend together, so that the processor need not wait for each one's node.
STEP void descend(const Node *nodes, Int root, const Design *design, Int count, const uint32_t *rows,
                  Int *restrict leaves) {
    int descending[ABREAST], n_descending = nodes[root].feature >= 0 ? count : 0;
    for (int place = 0; place < count; place++) {
        leaves[place] = root;
        descending[place] = place;
    }
    while (n_descending) {
        int n_before = n_descending;
        n_descending = 0;
        for (int turn = 0; turn < n_before; turn++) {
            int place = descending[n_descending] = descending[turn];
            Node node = nodes[leaves[place]];
            bool left = goes_left(bin_of(design, node.feature, rows[place]), node.threshold, node.missing_left);
            leaves[place] = root + node.first + 1 - left;
            n_descending += nodes[leaves[place]].feature >= 0;
        }
    }
    for (int place = 0; place < count; place++)
        if (nodes[leaves[place]].feature != LEAF || !nodes[leaves[place]].size) leaves[place] = NO_LEAF;
}

// Fill `leaves` with node numbers in the trees from `first` on, or NO_LEAF where a tree has nothing to say.
KERNEL(void, find_leaves, Size asked, Size queries, TREES_PARAMETERS, DESIGN_PARAMETERS, Int first,
       const uint32_t rows[queries], Int leaves[restrict asked][queries]) {
    Design design = GIVEN_DESIGN;
    for (Int tree = 0; tree < asked; tree++)
        for (Int query = 0; query < queries; query += ABREAST)
            descend((const Node *)node_bytes, node_start[first + tree], &design, smaller_int(ABREAST, queries - query),
                    rows + query, leaves[tree] + query);
}

KERNEL(void, leaf_means, Size rows, Size columns, TREES_PARAMETERS, const double values[rows][columns],
       double means[n_nodes + 1][columns]) {
    const Node *nodes = (const Node *)node_bytes;
    for (Int tree = 0; tree < trees; tree++) {
        for (Int leaf = node_start[tree]; leaf < node_start[tree + 1]; leaf++) {
            if (nodes[leaf].feature != LEAF) continue;
            const uint32_t *own = members + member_start[tree] + nodes[leaf].first;
            for (Int column = 0; column < columns; column++) {
                double total = 0;
                for (Int place = 0; place < nodes[leaf].size; place++) total += values[own[place]][column];
                means[leaf][column] = total / nodes[leaf].size;
            }
        }
    }
}

// For the rows of the pool from `first` on, add up the trees whose subsample left the row out.
KERNEL(void, add_out_of_bag, Size n_pool, Size asked, TREES_PARAMETERS, DESIGN_PARAMETERS, uint64_t seed, Int share,
       const double means[n_nodes + 1], const uint32_t pool[n_pool], Int first, double total[asked],
       double count[asked]) {
    Design design = GIVEN_DESIGN;
    for (Int tree = 0; tree < trees; tree++) {
        for (Int place = first; place < first + asked; place++) {
            if (sample_word(seed, tree, place / WORD, share) >> place % WORD & 1) continue;
            Int leaf;
            descend((const Node *)node_bytes, node_start[tree], &design, 1, pool + place, &leaf);
            if (leaf == NO_LEAF) continue;
            total[place - first] += means[leaf];
            count[place - first] += 1;
        }
    }
}

// By as many of the first trees as `leaves` has. `weights` is all zero between queries.
KERNEL(void, fill_quantiles, Size asked, Size queries, Size codes, Size n_levels, TREES_PARAMETERS,
       const Int leaves[asked][queries], const uint16_t member_codes[n_members], const double code_values[codes],
       const double levels[n_levels], double weights[restrict codes], double result[queries][n_levels]) {
    const Node *nodes = (const Node *)node_bytes;
    for (Int query = 0; query < queries; query++) {
        Int answering = 0, level = 0;
        for (Int tree = 0; tree < asked; tree++) {
            if (leaves[tree][query] == NO_LEAF) continue;
            Node leaf = nodes[leaves[tree][query]];
            const uint16_t *own = member_codes + member_start[tree] + leaf.first;
            double weight = 1.0 / leaf.size;
            for (Int place = 0; place < leaf.size; place++) weights[own[place]] += weight;
            answering++;
        }
        double reached = 0;
        for (Int code = 0; code < codes; code++) {
            reached += weights[code];
            weights[code] = 0;
            while (level < n_levels && reached > 0 && reached >= levels[level] * answering - 1e-9)
                result[query][level++] = code_values[code];
        }
    }
}

// The spread between pairs of trees, less the part that is noise within pairs, can come out negative. It is replaced by
// its posterior mean under a flat prior on the positive numbers (Athey et al. 2019, section 4.1).
KERNEL(void, little_bags_variance, Size trees, Size queries, const double scores[trees][queries],
       double variance[queries]) {
    for (Int query = 0; query < queries; query++) {
        double between = 0, within = 0, pairs = 0;
        for (Int tree = 0; tree < trees - 1; tree += 2) {
            double one = scores[tree][query], other = scores[tree + 1][query];
            if (isnan(one + other)) continue;
            between += square((one + other) / 2);
            within += square((one - other) / 2);
            pairs += 1;
        }
        if (pairs < 2) continue;
        double excess = (between - within) / pairs, error = larger(between, within) / pairs * sqrt(2 / pairs);
        double z = error > 0 ? larger(excess / error, -30) : 0;
        double mills_ratio = exp(-z * z / 2) * sqrt(2 / M_PI) / erfc(-z / sqrt(2));
        variance[query] = error * (z + mills_ratio);
    }
}
