/* This kernel measures tilt and stillness around an impact. It summarises every three samples as a
 * block, and keeps the last 14 blocks.
 *
 * A block is four int8 values, all of which saturate: the mean of each axis at 24 steps per g, and
 * the square root of the distance that the samples moved. A posture is the sum of up to three
 * blocks, so its squared length is below 2^19. */
#ifndef HTK_POSTURE_H
#define HTK_POSTURE_H

#include "htk_base.h"

enum { HTK_POSTURE_BLOCKS = 14, HTK_POSTURE_RECENT = 8, HTK_POSTURE_FEATURES = 8 };

/* Adds a sample of three axes, with 2048 steps per g. `recent` starts as zeros, and both it and
 * `blocks` last between calls. A stream's first sample fills every block, and each third sample
 * after it completes a new one. */
HTK_KERNEL void htk_posture_push(int16_t *recent, uint32_t *blocks, const int16_t *sample);

/* Writes eight features. Four are cosines of the angle between an earlier and a later posture. The
 * others are the movement before, during and after the impact, and the largest block of movement
 * during it. */
HTK_KERNEL void htk_posture(const uint32_t *blocks, int16_t *features);

#endif
