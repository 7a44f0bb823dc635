/* Runs the window front end over a whole stream, with the calls that an export makes a sample. */
#ifndef HOST_STREAM_H
#define HOST_STREAM_H

#include "htk_features.h"
#include "htk_gravity.h"
#include "htk_median.h"
#include "htk_window.h"

/* `median` and `gravity` may be null. `rows` is room for a window, `out` for all the features. */
void host_stream_features(const htk_median_config *median, const htk_gravity_config *gravity,
                          const htk_window_config *window, const htk_features_config *features,
                          const int16_t *samples, size_t count, size_t channels, int16_t *rows,
                          int16_t *out);

#endif
