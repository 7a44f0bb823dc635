/* Nested dichotomies, running only the classifiers that can change the label.
 *
 * A root has mass 10000, and each inner node divides its mass between its children with nothing
 * left over, so no leaf outweighs a node above it. The label is the first of the heaviest leaves,
 * and a branch is skipped only if it is strictly lighter than some leaf: ties come out the same. */
#ifndef HTK_HIERARCHY_H
#define HTK_HIERARCHY_H

#include "htk_base.h"

enum {
    HTK_PRUNE_NONE,
    HTK_PRUNE_PAPER, /* skip the lighter child if the heavier one's depth proves it cannot win */
    HTK_PRUNE_BOUND  /* take the heaviest node next, and stop when a leaf outweighs them all */
};

/* A classifier's share for its node's second child, from 0 to 10000. */
typedef uint16_t (*htk_classifier)(void *context, uint16_t node);

typedef struct {
    /* Two for each inner node: a class, or `classes` plus an inner node that comes later. Each
     * member of an ensemble has classes - 1 nodes in a row, its root first. */
    const uint16_t *children;
    const uint8_t *depths; /* for each inner node, of the deepest leaf below it */
    uint16_t classes;
    uint8_t members;
    uint8_t pruning; /* none for an ensemble: its members' winners do not tell its own */
} htk_hierarchy_config;

/* What is known of one row of features. `answers` has a value for each inner node. */
typedef struct {
    uint16_t *answers;
    htk_classifier classify;
    void *context;
} htk_nodes;

/* Call this for each new row of features. */
HTK_KERNEL void htk_forget(uint16_t *answers, const htk_hierarchy_config *config);

/* Gives each class's mean mass, or 0 if it was pruned. `open` is scratch for classes - 1 values. */
HTK_KERNEL void htk_hierarchy(const htk_nodes *nodes, const htk_hierarchy_config *config,
                              uint16_t *open, int32_t *scores);

/* The mass of a class or inner node, numbered as in `children`, from the classifiers above it
 * alone. A class is that of the first member. Gives 0 for any other number. */
HTK_KERNEL uint16_t htk_group_mass(const htk_nodes *nodes, const htk_hierarchy_config *config,
                                   uint16_t group);

#endif
