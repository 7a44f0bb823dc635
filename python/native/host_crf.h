/* These functions run a linear-chain CRF over one sequence in floating point, to train it and to
 * decode with it.
 *
 * `potentials` (steps by classes) and `moves` (classes by classes) are the exponentials of the
 * emissions and the transitions. The loss is -sum weight * log likelihood. Its gradients are with
 * respect to the emissions and the transitions, and are added to what the arrays already hold. A
 * step with no label has the label -1 and the weight 0. */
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
    double *likelihoods; /* output: the likelihood of each step's label */
    double *by_emission; /* output: the gradient, as is `by_transition` */
    double *by_transition;
} host_crf_loss;

/* Writes each step's marginals, given the steps up to `lag` after it. `work` is scratch for (lag +
 * 1) * classes values if the lag is below steps - 1, and otherwise for steps * classes. */
void host_crf_marginals(const host_crf_chain *chain, size_t lag, double *work, double *marginals);

/* Computes the loss in which a step's likelihood is its label's marginal at that lag. The other
 * classes' marginals are first multiplied by rivals[label], which sets a margin. `work` is scratch
 * for (steps + lag + 1) * classes values. */
void host_crf_online_loss(const host_crf_chain *chain, size_t lag, const double *rivals,
                          double *work, const host_crf_loss *loss);

/* Computes the loss in which a step's likelihood is that of its label, given the label before and
 * all the observations. The product of these is the likelihood of the whole sequence. `work` is
 * scratch for steps * classes values. */
void host_crf_sequence_loss(const host_crf_chain *chain, double *work, const host_crf_loss *loss);

/* Writes the likeliest sequence of classes. `work` is scratch for steps * classes values. */
void host_crf_viterbi(const host_crf_chain *chain, uint8_t *work, int32_t *path);

#endif
