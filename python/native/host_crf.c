#include "host_crf.h"

#define EACH(index) for (size_t index = 0; index < classes; index++)

/* SPECIALISED compiles a call separately for 2, 3 and 4 classes. With a constant number of classes,
 * the compiler unrolls the short loops, and they run twice as fast. */
#define SPECIALISED(classes, call)                                                                 \
    switch (classes) {                                                                             \
    case 2:                                                                                        \
        call(2);                                                                                   \
        break;                                                                                     \
    case 3:                                                                                        \
        call(3);                                                                                   \
        break;                                                                                     \
    case 4:                                                                                        \
        call(4);                                                                                   \
        break;                                                                                     \
    default:                                                                                       \
        call(classes);                                                                             \
    }

typedef double per_class[HOST_CRF_MAX_CLASSES];

HTK_INLINE void normalise(double *values, size_t classes) {
    double total = 0;
    EACH (i)
        total += values[i];
    const double factor = 1 / total;
    EACH (i)
        values[i] *= factor;
}

/* Writes each step's normalised forward message, by equation 20 of Shinmoto Torres and others. */
HTK_INLINE void forward(const host_crf_chain *chain, size_t classes, double *messages) {
    for (size_t t = 0; t < chain->steps; t++, messages += classes) {
        EACH (j) {
            double sum = t ? 0 : 1;
            if (t) {
                EACH (i)
                    sum += (messages - classes)[i] * chain->moves[i * classes + j];
            }
            messages[j] = sum * chain->potentials[t * classes + j];
        }
        normalise(messages, classes);
    }
}

/* Writes the backward messages of the steps from `first` to `last`. Row s says how well each class
 * at step first + s explains the steps after it, up to `last`. */
HTK_INLINE void backward(const host_crf_chain *chain, size_t classes, size_t first, size_t last,
                         double *messages) {
    double *row = messages + (last - first) * classes;
    EACH (i)
        row[i] = 1;
    for (size_t t = last; t > first; t--) {
        per_class ahead;
        EACH (j)
            ahead[j] = row[j] * chain->potentials[t * classes + j];
        row -= classes;
        EACH (i) {
            double sum = 0;
            EACH (j)
                sum += chain->moves[i * classes + j] * ahead[j];
            row[i] = sum;
        }
        normalise(row, classes);
    }
}

/* Back-propagates through one sum over the transitions. `gradient` is with respect to the log of
 * the message that the sum gave. The gradients with respect to the logs of the transitions and of
 * `inputs` are added to `by_transition` and `by_input`. A gradient adds up to 0 over the classes,
 * so normalising a message needs no term of its own. */
HTK_INLINE void through_sum(const host_crf_chain *chain, size_t classes, bool backwards,
                            const double *inputs, const double *gradient, double *by_transition,
                            double *by_input) {
    const size_t in_step = backwards ? 1 : classes;
    const size_t out_step = backwards ? classes : 1;
    EACH (out) {
        const double *moves = chain->moves + out * out_step;
        double sum = 0;
        EACH (in)
            sum += inputs[in] * moves[in * in_step];
        const double factor = gradient[out] / sum;
        EACH (in) {
            const double share = factor * inputs[in] * moves[in * in_step];
            by_transition[out * out_step + in * in_step] += share;
            by_input[in] += share;
        }
    }
}

/* Records the likelihood of step t's label under `shares`, which need not be normalised. Then
 * overwrites `shares` with the gradient of the step's loss with respect to their logs. */
HTK_INLINE void score(const host_crf_loss *loss, size_t classes, size_t t, double *shares) {
    normalise(shares, classes);
    loss->likelihoods[t] = shares[loss->labels[t]];
    shares[loss->labels[t]] -= 1;
    EACH (i)
        shares[i] *= loss->weights[t];
}

HTK_INLINE size_t horizon(const host_crf_chain *chain, size_t t, size_t lag) {
    return lag < chain->steps - t ? t + lag : chain->steps - 1;
}

void host_crf_marginals(const host_crf_chain *chain, size_t lag, double *work, double *marginals) {
    const size_t classes = chain->classes;
    const bool whole = lag >= chain->steps - 1;
    forward(chain, classes, marginals);
    for (size_t t = 0; t < chain->steps; t++, marginals += classes) {
        if (!whole || !t) {
            backward(chain, classes, t, horizon(chain, t, lag), work);
        }
        EACH (i)
            marginals[i] *= work[(whole ? t * classes : 0) + i];
        normalise(marginals, classes);
    }
}

HTK_INLINE void online_loss(const host_crf_chain *chain, size_t classes, size_t lag,
                            const double *rivals, double *work, const host_crf_loss *loss) {
    double *later = work + chain->steps * classes;
    per_class by_forward, gradient, ahead;
    forward(chain, classes, work);
    EACH (i)
        by_forward[i] = 0;
    for (size_t t = chain->steps; t--;) {
        if (loss->labels[t] >= 0) {
            const size_t label = (size_t)loss->labels[t];
            const size_t last = horizon(chain, t, lag);
            backward(chain, classes, t, last, later);
            EACH (i)
                gradient[i] = work[t * classes + i] * later[i] * (i == label ? 1 : rivals[label]);
            score(loss, classes, t, gradient);
            EACH (i)
                by_forward[i] += gradient[i];
            for (size_t s = t + 1; s <= last; s++) {
                per_class next;
                EACH (j) {
                    ahead[j] = later[(s - t) * classes + j] * chain->potentials[s * classes + j];
                    next[j] = 0;
                }
                through_sum(chain, classes, true, ahead, gradient, loss->by_transition, next);
                EACH (j)
                    loss->by_emission[s * classes + j] += gradient[j] = next[j];
            }
        }
        EACH (i) {
            loss->by_emission[t * classes + i] += gradient[i] = by_forward[i];
            by_forward[i] = 0;
        }
        if (t) {
            through_sum(chain, classes, false, work + (t - 1) * classes, gradient,
                        loss->by_transition, by_forward);
        }
    }
}

void host_crf_online_loss(const host_crf_chain *chain, size_t lag, const double *rivals,
                          double *work, const host_crf_loss *loss){
#define CALL(classes) online_loss(chain, classes, lag, rivals, work, loss)
    SPECIALISED(chain->classes, CALL)
#undef CALL
}

HTK_INLINE void sequence_loss(const host_crf_chain *chain, size_t classes, double *work,
                              const host_crf_loss *loss) {
    per_class ahead, shares;
    backward(chain, classes, 0, chain->steps - 1, work);
    for (size_t t = 0; t < chain->steps; t++) {
        double *gradient = loss->by_emission + t * classes;
        EACH (j)
            ahead[j] = work[t * classes + j] * chain->potentials[t * classes + j];
        if (t) {
            through_sum(chain, classes, true, ahead, gradient - classes, loss->by_transition,
                        gradient);
        }
        if (loss->labels[t] >= 0) {
            const bool follows = t && loss->labels[t - 1] >= 0;
            const size_t row = follows ? (size_t)loss->labels[t - 1] * classes : 0;
            EACH (j)
                shares[j] = ahead[j] * (follows ? chain->moves[row + j] : 1);
            score(loss, classes, t, shares);
            EACH (j) {
                gradient[j] += shares[j];
                loss->by_transition[row + j] += follows ? shares[j] : 0;
            }
        }
    }
}

void host_crf_sequence_loss(const host_crf_chain *chain, double *work, const host_crf_loss *loss) {
#define CALL(classes) sequence_loss(chain, classes, work, loss)
    SPECIALISED(chain->classes, CALL)
#undef CALL
}

void host_crf_viterbi(const host_crf_chain *chain, uint8_t *work, int32_t *path) {
    const size_t classes = chain->classes;
    per_class best, next;
    EACH (j)
        best[j] = chain->potentials[j];
    for (size_t t = 1; t < chain->steps; t++) {
        EACH (j) {
            size_t from = 0;
            EACH (i) {
                if (best[i] * chain->moves[i * classes + j] >
                    best[from] * chain->moves[from * classes + j]) {
                    from = i;
                }
            }
            work[t * classes + j] = (uint8_t)from;
            next[j] = best[from] * chain->moves[from * classes + j];
        }
        EACH (j)
            best[j] = next[j] * chain->potentials[t * classes + j];
        normalise(best, classes);
    }
    size_t state = 0;
    EACH (j)
        state = best[j] > best[state] ? j : state;
    for (size_t t = chain->steps; t--;) {
        path[t] = (int32_t)state;
        state = t ? work[t * classes + state] : 0;
    }
}
