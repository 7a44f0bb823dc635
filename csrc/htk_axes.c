#include "htk_axes.h"
#include "htk_centre.h"
#include "htk_math.h"
#include "htk_pair.h"

int16_t htk_correlation(htk_signal *signal) {
    return htk_correlation_with(signal, htk_row(signal, 1));
}

int16_t htk_correlation_with(htk_signal *signal, const int16_t *samples) {
    const uint16_t length = signal->config->length;
    htk_signal other;
    htk_open(&other, signal->config, samples, signal->work, NULL);
    signal->known &= (uint8_t)~HTK_KNOWN_SPECTRUM;
    htk_centre(&other);
    htk_centre(signal);
    if (!signal->energy || !other.energy) {
        return 0;
    }
    const int16_t *a = signal->centred;
    const int16_t *b = other.centred;
    const int16_t *end = a + length;
    int32_t sum = (length & 1) ? (int32_t)*a++ * *b++ : 0;
    do {
        sum = htk_pair_dot(sum, htk_pair_load(a), htk_pair_load(b));
        a += 2;
        b += 2;
    } while (a != end);
    uint32_t covariance = htk_divide(htk_magnitude(sum), length, 10);
    return htk_with_sign(htk_divide(covariance, (uint32_t)signal->sigma * other.sigma, 14), sum);
}

int16_t htk_magnitude_area(htk_signal *signal) {
    const uint16_t length = signal->config->length;
    uint32_t sum = length / 2u;
    for (uint8_t axis = 0; axis < 3; axis++) {
        const int16_t *sample = htk_row(signal, axis);
        const int16_t *end = sample + length;
        do {
            uint32_t bits = (uint32_t)*sample;
            sum += *sample < 0 ? 0 - bits : bits;
        } while (++sample != end);
    }
    return htk_with_sign(sum / length, 0);
}
