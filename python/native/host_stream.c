#include "host_stream.h"

#include <string.h>

enum { MAX_CHANNELS = 64, MAX_WINDOW = 1024 };

void host_stream_features(const htk_median_config *median, const htk_gravity_config *gravity,
                          const htk_window_config *window, const htk_features_config *features,
                          const int16_t *samples, size_t count, size_t channels, int16_t *rows,
                          int16_t *out) {
    int16_t values[3 * MAX_CHANNELS];
    int16_t history[2 * MAX_CHANNELS] = {0};
    int32_t levels[MAX_CHANNELS] = {0};
    int16_t centred[MAX_WINDOW];
    int16_t work[MAX_WINDOW];
    int16_t fill = 0;
    for (size_t i = 0; i < count; i++) {
        memcpy(values, samples + i * channels, channels * sizeof *values);
        if (median) {
            htk_median(history, median, values, i == 0);
        }
        if (gravity) {
            htk_gravity(levels, gravity, values, i == 0);
        }
        if (htk_window_push(&fill, rows, window, values)) {
            htk_features(features, rows, centred, work, out);
            out += features->count;
        }
    }
}
