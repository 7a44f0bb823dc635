#include "htk_scale.h"

void htk_scale(const htk_scale_config *config, const int16_t *in, int16_t *out) {
    const int32_t limit = config->limit;
    for (size_t i = 0; i < config->count; i++) {
        int32_t value =
            ((int32_t)in[i] * config->gains[i] + config->biases[i]) >> config->shifts[i];
        out[i] = (int16_t)(value > limit ? limit : value < -limit ? -limit : value);
    }
}
