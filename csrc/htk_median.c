#include "htk_median.h"

void htk_median(int16_t *history, const htk_median_config *config, int16_t *values, bool first) {
    const int16_t *end = values + config->channels;
    for (; values != end; values++, history += 2) {
        int16_t newest = *values;
        if (first) {
            history[0] = newest;
        } else {
            int16_t low = history[0] < history[1] ? history[0] : history[1];
            int16_t high = history[0] < history[1] ? history[1] : history[0];
            *values = newest < low ? low : newest > high ? high : newest;
            history[0] = history[1];
        }
        history[1] = newest;
    }
}
