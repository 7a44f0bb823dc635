/* Collects samples into overlapping windows, a row of `length` for each signal. */
#ifndef HTK_WINDOW_H
#define HTK_WINDOW_H

#include "htk_base.h"

typedef struct {
    const uint8_t *sources; /* for each signal, its place among the values that are pushed */
    uint16_t length;
    uint16_t hop; /* up to 30000; samples are skipped where it is above the length */
    uint8_t signals;
} htk_window_config;

/* `fill` starts at 0. Returns true when `rows` holds a whole window, until the next push. */
HTK_KERNEL bool htk_window_push(int16_t *fill, int16_t *rows, const htk_window_config *config,
                                const int16_t *values);

#endif
