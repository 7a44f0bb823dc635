/* These loops run the running front end and the memory over a stream, as an export calls them. */
#ifndef HOST_RUNNING_H
#define HOST_RUNNING_H

#include "htk_memory.h"
#include "htk_running.h"
#include "htk_summary.h"

/* Returns how many rows of features were written. */
size_t host_running_features(const htk_running_memory *memory, const htk_running_config *running,
                             const htk_summary_config *features, const int16_t *samples,
                             size_t count, int16_t *out);

void host_recall(int16_t *beliefs, const htk_recall_config *config, const int32_t *evidence,
                 size_t count, int32_t *shares);

#endif
