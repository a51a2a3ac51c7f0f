// Grows honest trees, depth first.

#include "forest/relabelling.h"
#include "forest/splitting.h"

// As in growing.py.
typedef struct {
    uint64_t seed;
    Int share, mtry, min_leaf;
    double min_child_share;
    bool pruned;
} Rules;

typedef struct {
    Int first, end;
} Range;

// A node that is yet to be grown: where its three sets of rows are, and on which side of their buffers.
typedef struct {
    Int node, depth, side;
    uint64_t key;
    Range splitting, filling, queries;
} Pending;
#define PENDING_WORDS 10
_Static_assert(sizeof(Pending) == PENDING_WORDS * sizeof(Int), "the stack is an array of Int");

// A split moves rows from one side of each buffer to the other.
typedef struct {
    uint32_t *splitting[2], *filling[2], *queries[2];
    Int *labels[2];
    double *gradient;
    Pending *stack;
    Int *deck, *drawn, *swaps;
    Scratch scratch;
} Work;

STEP Int length_of(Range range) { return range.end - range.first; }

static Split split_node(const Design *design, const Target *target, const Rules *rules, const Pending *pending,
                        Int count_bits, const Work *work) {
    Int count = length_of(pending->splitting), *labels = work->labels[pending->side] + pending->splitting.first;
    const uint32_t *rows = work->splitting[pending->side] + pending->splitting.first;
    if (count < 2 * rules->min_leaf || length_of(pending->filling) < 2) return (Split){NO_SPLIT, 0, false};
    // Labels for a mean do not depend on the node, so the root's travel down with the rows.
    if (target->kind != MEAN || pending->depth == 0)
        relabel(target, pending->key, count, rows, count_bits, work->gradient, labels);
    draw_features(pending->key, design->features, work->deck, rules->mtry, work->drawn, work->swaps);
    Int least = larger_int(rules->min_leaf, ceil(rules->min_child_share * count));
    return best_split(design, rules->mtry, work->drawn, count, rows, labels, count_bits, least, work->scratch);
}

// Move one set of rows off `side`, and give the place where those of the right child begin.
STEP Int divide(const Design *design, Split split, Range range, Int side, uint32_t *const rows[2],
                Int *const labels[2]) {
    Int first = range.first;
    return first + partition(design, split, length_of(range), rows[side] + first, rows[!side] + first,
                             labels ? labels[side] + first : NULL, labels ? labels[!side] + first : NULL);
}

// Turn the node in `left` into its left child, and write its right child into `right`.
static void move_rows(const Design *design, Split split, Pending *left, Pending *right, const Work *work) {
    Pending was = *right = *left;
    left->splitting.end = right->splitting.first =
        divide(design, split, was.splitting, was.side, work->splitting, work->labels);
    left->filling.end = right->filling.first = divide(design, split, was.filling, was.side, work->filling, NULL);
    left->queries.end = right->queries.first = divide(design, split, was.queries, was.side, work->queries, NULL);
    left->side = right->side = !was.side;
    left->key = derive(was.key, LEFT);
    right->key = derive(was.key, RIGHT);
}

// `sizes` gets the numbers of nodes and of leaf members.
static void grow_tree(const Design *design, const Target *target, const Rules *rules, Int tree, Halves halves,
                      Int n_queries, const Work *work, Node *nodes, uint32_t *members, Int sizes[2]) {
    Int count_bits = 1, top = 0, n_nodes = 1, n_members = 0;
    while (halves.splitting >> count_bits) count_bits++;
    uint64_t key = derive(derive(rules->seed, ROOT), tree);
    work->stack[0] = (Pending){0, 0, 0, key, {0, halves.splitting}, {0, halves.filling}, {0, n_queries}};
    while (top >= 0) {
        Pending *pending = &work->stack[top], *right = pending + 1;
        Node *node = &nodes[pending->node];
        *node = (Node){.feature = UNGROWN, .depth = pending->depth, .size = length_of(pending->filling)};
        if (rules->pruned && !length_of(pending->queries)) {
            top--;
            continue;
        }
        Split split = split_node(design, target, rules, pending, count_bits, work);
        if (split.feature == NO_SPLIT) {
            node->feature = LEAF;
            node->first = n_members;
            for (Int place = pending->filling.first; place < pending->filling.end; place++)
                members[n_members++] = work->filling[pending->side][place];
            top--;
            continue;
        }
        Range queries = pending->queries;
        move_rows(design, split, pending, right, work);
        if (!length_of(pending->filling) || !length_of(right->filling)) {
            // A child without filling rows could predict nothing, so its sibling takes the parent's place.
            if (!length_of(pending->filling)) *pending = *right;
            pending->queries = queries;
            continue;
        }
        node->feature = split.feature;
        node->threshold = split.threshold;
        node->missing_left = split.missing_left;
        node->first = pending->node = n_nodes++;
        right->node = n_nodes++;
        right->depth = ++pending->depth;
        top++;
    }
    sizes[0] = n_nodes;
    sizes[1] = n_members;
}

// Trees from number `first` on, end to end in `nodes` and `members`. The parameters from `splitting` to `n_present` are
// working memory.
KERNEL(void, grow_trees, Size n_outcomes, Size n_treatments, Size n_levels, Size n_pool, Size n_queries, Size room,
       Size most_pending, Size n_drawn, Size n_groups, Size most_nodes, Size most_members, Size trees,
       DESIGN_PARAMETERS, Int kind, const double outcome[n_outcomes], const double treatment[n_treatments],
       const double levels[n_levels], uint64_t seed, Int share, Int mtry, Int min_leaf, double min_child_share,
       bool pruned, Int first, const uint32_t pool[n_pool], const uint32_t queries[n_queries],
       uint32_t splitting[2][room], uint32_t filling[2][room], uint32_t asked[2][n_queries], Int labels[2][room],
       double gradient[room], Int stack[most_pending][PENDING_WORDS], Int deck[features], Int drawn[2][n_drawn],
       Int by_group[n_groups], uint32_t present[tables][n_groups + 1], Int sums[tables][n_groups + 1],
       Int n_present[tables], uint8_t nodes[most_nodes][NODE_BYTES], uint32_t members[most_members],
       Int sizes[trees][2]) {
    Design design = GIVEN_DESIGN;
    Target target = {kind, n_levels, outcome, treatment, levels};
    Rules rules = {seed, share, mtry, min_leaf, min_child_share, pruned};
    _Alignas(64) Int histogram[MOST_BINS] = {0};
    Work work = {
        .splitting = {splitting[0], splitting[1]},
        .filling = {filling[0], filling[1]},
        .queries = {asked[0], asked[1]},
        .labels = {labels[0], labels[1]},
        .gradient = gradient,
        .stack = (Pending *)stack,
        .deck = deck,
        .drawn = drawn[0],
        .swaps = drawn[1],
        .scratch = {histogram, by_group, (uint32_t *)present, (Int *)sums, n_present},
    };
    Node *next_nodes = (Node *)nodes;
    for (Int tree = 0; tree < trees; tree++) {
        for (Int place = 0; place < n_queries; place++) asked[0][place] = queries[place];
        Halves halves = draw_halves(seed, first + tree, share, n_pool, pool, splitting[0], filling[0]);
        grow_tree(&design, &target, &rules, first + tree, halves, n_queries, &work, next_nodes, members, sizes[tree]);
        next_nodes += sizes[tree][0];
        members += sizes[tree][1];
    }
}
