/* A window's int16 features, from a table that names a function and its signals for each.
 * The features of one signal share their passes over it when they are next to each other. */
#ifndef HTK_FEATURES_H
#define HTK_FEATURES_H

#include "htk_base.h"

typedef struct htk_signal htk_signal;
typedef int16_t (*htk_feature)(htk_signal *signal);

typedef struct {
    const htk_feature *kinds;
    const uint8_t *table; /* four bytes a feature: its place in `kinds`, then up to three rows */
    const int16_t *turns; /* see htk_fft; only the spectral features read it */
    uint16_t count;
    uint16_t length;   /* of a row: 4 to 1024 */
    uint16_t fft_size; /* a power of two from 8 up, and at least 2/3 of `length` */
} htk_features_config;

/* The row that is being measured, and what is known about it so far. */
struct htk_signal {
    const htk_features_config *config;
    const int16_t *rows;
    const uint8_t *entry; /* in the table */
    const int16_t *samples;
    int16_t *centred; /* `length` values of scratch */
    int16_t *work;    /* as many, and at least `fft_size` for spectral features */
    uint32_t excess;  /* the sum of sample - lowest */
    uint32_t energy;  /* the sum of the squares of `centred` */
    int32_t cubes;
    uint32_t fourths;
    int16_t lowest;
    int16_t highest;
    uint16_t sigma; /* the deviation of `centred`, with 5 fraction bits */
    uint32_t power; /* the sum over the spectrum */
    uint32_t strongest;
    uint8_t stretch;
    uint8_t known;
};

enum {
    HTK_KNOWN_RANGE = 1,
    HTK_KNOWN_CENTRED = 2,
    HTK_KNOWN_MOMENTS = 4,
    HTK_KNOWN_SPECTRUM = 8 /* and still in `work` */
};

HTK_KERNEL void htk_features(const htk_features_config *config, const int16_t *rows,
                             int16_t *centred, int16_t *work, int16_t *features);

/* Starts on a row of which nothing is known yet. */
HTK_KERNEL void htk_open(htk_signal *signal, const htk_features_config *config,
                         const int16_t *samples, int16_t *centred, int16_t *work);

/* The current feature's first, second or third row. */
HTK_KERNEL const int16_t *htk_row(const htk_signal *signal, uint8_t which);

#endif
