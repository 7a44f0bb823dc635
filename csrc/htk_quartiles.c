#include "htk_quartiles.h"
#include "htk_pair.h"

/* Hoare's selection. */
int16_t htk_select(int16_t *first, int16_t *last, const int16_t *wanted) {
    while (first < last) {
        const int16_t pivot = *wanted;
        int16_t *below = first;    /* all before it are at most the pivot */
        int16_t *above = last + 1; /* it and all after it are at least the pivot */
        for (;;) {
            int16_t large, small;
            do {
                large = *below++;
            } while (large < pivot);
            do {
                small = *--above;
            } while (small > pivot);
            if (below > above) {
                break;
            }
            below[-1] = small;
            *above = large;
        }
        /* The scans have crossed, or met on a value that equals the pivot. */
        const bool met = below - 1 == above;
        if (met && above == wanted) {
            break;
        }
        if (wanted <= above) {
            last = above - met;
        } else {
            first = above + 1;
        }
    }
    return *wanted;
}

int16_t htk_iqr(htk_signal *signal) {
    const size_t length = signal->config->length;
    const size_t rank = (length + 1) / 4;
    const int16_t *sample = signal->samples;
    int16_t *values = signal->work;
    int16_t *last = values + length - 1;
    int16_t *copy = values;
    signal->known &= (uint8_t)~HTK_KNOWN_SPECTRUM;
    *last = sample[length - 1];
    do {
        htk_pair_store(copy, htk_pair_load(sample));
        sample += 2;
        copy += 2;
    } while (copy < last);
    int32_t upper = htk_select(values, last, last - rank);
    return htk_saturate(upper - htk_select(values, last - rank, values + rank));
}
