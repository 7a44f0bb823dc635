#include "htk_range.h"
#include "htk_pair.h"

HTK_VECTORISED void htk_find_range(htk_signal *signal) {
    if (signal->known & HTK_KNOWN_RANGE) {
        return;
    }
    const uint16_t length = signal->config->length;
    const int16_t *sample = signal->samples;
    const int16_t *end = sample + length;
#if HTK_DSP
    htk_pair low = htk_pair_load(sample);
    htk_pair high = low;
    int32_t sum = (length & 1) ? *sample++ : 0;
    do {
        htk_pair pair = htk_pair_load(sample);
        low = htk_pair_min(low, pair);
        high = htk_pair_max(high, pair);
        sum = htk_pair_dot(sum, pair, 0x00010001u);
        sample += 2;
    } while (sample != end);
    signal->lowest = htk_pair_low(htk_pair_min(low, low >> 16));
    signal->highest = htk_pair_low(htk_pair_max(high, high >> 16));
#else
    int16_t low = *sample, high = low;
    int32_t sum = 0;
    for (; sample != end; sample++) {
        low = *sample < low ? *sample : low;
        high = *sample > high ? *sample : high;
        sum = (int32_t)htk_add((uint32_t)sum, (uint32_t)(int32_t)*sample);
    }
    signal->lowest = low;
    signal->highest = high;
#endif
    signal->excess = (uint32_t)(sum - (int32_t)signal->lowest * (int32_t)length);
    signal->known |= HTK_KNOWN_RANGE;
}

int16_t htk_mean(htk_signal *signal) {
    const uint16_t length = signal->config->length;
    htk_find_range(signal);
    return (int16_t)(signal->lowest + (int32_t)((signal->excess + length / 2u) / length));
}

int16_t htk_min(htk_signal *signal) {
    htk_find_range(signal);
    return signal->lowest;
}

int16_t htk_max(htk_signal *signal) {
    htk_find_range(signal);
    return signal->highest;
}
