#include "htk_scale.h"
#include "htk_word.h"

void htk_scale(const htk_scale_config *config, const int16_t *in, int16_t *out) {
    const int limit = config->limit;
    for (size_t i = 0; i < config->count; i++) {
        const int value =
            htk_saturate(htk_mac(config->biases[i], config->gains[i], in[i]) >> config->shifts[i]);
        out[i] = (int16_t)(value > limit ? limit : value < -limit ? -limit : value);
    }
}
