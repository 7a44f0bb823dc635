#include "htk_quartiles.h"

/* Hoare's selection: reorders the values until the one at `wanted` is where sorting puts it. */
HTK_PRIVATE int16_t htk_select(int16_t *values, ptrdiff_t last, ptrdiff_t wanted) {
    ptrdiff_t first = 0;
    while (first < last) {
        const int16_t pivot = values[wanted];
        ptrdiff_t up = first;
        ptrdiff_t down = last;
        do {
            while (values[up] < pivot) {
                up++;
            }
            while (values[down] > pivot) {
                down--;
            }
            if (up <= down) {
                int16_t moved = values[up];
                values[up++] = values[down];
                values[down--] = moved;
            }
        } while (up <= down);
        if (down < wanted) {
            first = up;
        }
        if (wanted < up) {
            last = down;
        }
    }
    return values[wanted];
}

int16_t htk_iqr(htk_signal *signal) {
    const ptrdiff_t length = (ptrdiff_t)signal->config->length;
    const ptrdiff_t rank = (length + 1) / 4;
    int16_t *values = signal->work;
    signal->known &= (uint8_t)~HTK_KNOWN_SPECTRUM;
    for (ptrdiff_t i = 0; i < length; i++) {
        values[i] = signal->samples[i];
    }
    int32_t upper = htk_select(values, length - 1, length - 1 - rank);
    return htk_saturate(upper - htk_select(values, length - 1 - rank, rank));
}
