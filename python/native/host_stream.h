/* This function runs the window front end over a stream, with the same calls that an export makes
 * for each sample. */
#ifndef HOST_STREAM_H
#define HOST_STREAM_H

#include "htk_features.h"
#include "htk_gravity.h"
#include "htk_median.h"
#include "htk_window.h"

/* This is the state of one stream, with room for 128 channels. It starts as zeros. */
typedef struct {
    int32_t levels[128];
    int16_t history[256];
    int16_t fill;
    bool begun;
} host_stream_state;

/* `median` and `gravity` may be null. `rows` holds a window between calls. Returns how many rows
 * of features were written. */
size_t host_stream_features(host_stream_state *state, int16_t *rows,
                            const htk_median_config *median, const htk_gravity_config *gravity,
                            const htk_window_config *window, const htk_features_config *features,
                            const int16_t *samples, size_t count, size_t channels, int16_t *out);

#endif
