/* These functions loop over many rows for the kernels that need state or scratch memory. Each
 * kernel's header gives the sizes of its buffers. */
#ifndef HOST_STEPS_H
#define HOST_STEPS_H

#include "htk_chain.h"
#include "htk_hierarchy.h"
#include "htk_segment.h"

void host_segment_features(uint32_t *clock, int16_t *rows, int32_t *previous,
                           const htk_segment_config *config, const int32_t *observations,
                           size_t count, int16_t *work, int16_t *out);

/* Passes `count` steps to htk_chain, or with a count of 0, flushes the steps that the lag held
 * back. Returns the number of steps whose marginals it wrote. */
size_t host_chain_marginals(uint16_t *counters, int32_t *history, const htk_chain_config *config,
                            const int32_t *emissions, size_t count, int32_t *work, int32_t *out);

/* Runs htk_hierarchy on rows for which every classifier's answer is given in `answers`. `asked`
 * gets the number of classifiers that a device would have run for each row. */
void host_hierarchy_scores(const htk_hierarchy_config *config, const uint16_t *answers,
                           size_t count, uint16_t *work, int32_t *scores, int32_t *asked);

#endif
