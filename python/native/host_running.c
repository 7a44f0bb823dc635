#include "host_running.h"

#include <string.h>

enum { MAX_VALUES = 255 };

size_t host_running_features(const htk_running_memory *memory, const htk_running_config *running,
                             const htk_summary_config *features, const int16_t *samples,
                             size_t count, int16_t *out) {
    int16_t values[MAX_VALUES], averages[MAX_VALUES];
    htk_summary summary = {memory->sums, memory->signs, memory->extremes, NULL, 0, 0, 0, 0};
    size_t made = 0;
    for (; count; count--, samples += running->channels) {
        memcpy(values, samples, running->channels * sizeof *values);
        if (htk_running(memory, running, values, averages)) {
            htk_summarise(&summary, features, memory->progress[HTK_RUNNING_TICK],
                          out + made++ * features->count);
        }
    }
    return made;
}

void host_recall(int16_t *beliefs, const htk_recall_config *config, const int32_t *evidence,
                 size_t count, int32_t *shares) {
    for (; count; count--, evidence += config->classes, shares += config->classes) {
        htk_recall(beliefs, config, evidence, shares);
    }
}
