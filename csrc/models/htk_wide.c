#include "htk_wide.h"
#include "htk_pair.h"

HTK_VECTORISED void htk_wide(const htk_wide_config *config, const int16_t *in, int32_t *out) {
    const int16_t *weights = config->weights;
    for (size_t row = 0; row < config->outputs; row++, weights += config->inputs) {
        out[row] = htk_dot(config->biases[row], weights, in, config->inputs) >> config->shift;
    }
}
