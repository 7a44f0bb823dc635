/* Runs kernels that remember earlier steps over a whole stream. Buffers are as each kernel says. */
#ifndef HOST_STEPS_H
#define HOST_STEPS_H

#include "htk_chain.h"
#include "htk_segment.h"

void host_segment_features(int16_t *rows, int32_t *previous, const htk_segment_config *config,
                           const int32_t *observations, size_t count, int16_t *work, int16_t *out);

/* Flushes at the end, so that every step gets its marginals. */
void host_chain_marginals(int32_t *history, const htk_chain_config *config,
                          const int32_t *emissions, size_t count, int32_t *work, int32_t *out);

#endif
