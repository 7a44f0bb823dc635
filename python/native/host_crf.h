/* A linear-chain CRF's passes over one sequence, in floating point, for training and decoding.
 *
 * `potentials` (steps by classes) and `moves` (classes by classes) are the exponentials of the
 * emissions and transitions. Gradients are by those logarithms, of -sum weight * log likelihood,
 * and are added to what is there. A label is -1 where there is none, and its weight is then 0. */
#ifndef HOST_CRF_H
#define HOST_CRF_H

#include "htk_base.h"

enum { HOST_CRF_MAX_CLASSES = 256 };

typedef struct {
    const double *potentials;
    const double *moves;
    size_t steps;
    size_t classes;
} host_crf_chain;

typedef struct {
    const int32_t *labels;
    const double *weights;
    double *likelihoods; /* out: of each step's label */
    double *by_emission; /* out */
    double *by_transition;
} host_crf_loss;

/* Each step's marginals, given the steps up to `lag` after it.
 * `work` is (lag + 1) * classes for a lag below steps - 1, and else steps * classes. */
void host_crf_marginals(const host_crf_chain *chain, size_t lag, double *work, double *marginals);

/* The likelihood of a step is its marginal at that lag, with the other classes' times `rivals`.
 * `work` is (steps + lag + 1) * classes. */
void host_crf_online_loss(const host_crf_chain *chain, size_t lag, const double *rivals,
                          double *work, const host_crf_loss *loss);

/* The likelihood of a step is that of its label given the label before and all the observations,
 * so that their product is the sequence's. `work` is steps * classes. */
void host_crf_sequence_loss(const host_crf_chain *chain, double *work, const host_crf_loss *loss);

/* The likeliest path. `work` is steps * classes. */
void host_crf_viterbi(const host_crf_chain *chain, uint8_t *work, int32_t *path);

#endif
