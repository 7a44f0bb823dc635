/* Tilt and stillness around an impact, from the last 14 blocks of three samples.
 *
 * A block is four int8: each axis's mean at 24 steps a g, and the root of the distance that the
 * samples moved. Both saturate. Three blocks add up to a vector whose square is below 2^19. */
#ifndef HTK_POSTURE_H
#define HTK_POSTURE_H

#include "htk_base.h"

enum { HTK_POSTURE_BLOCKS = 14, HTK_POSTURE_RECENT = 8, HTK_POSTURE_FEATURES = 8 };

/* Takes three axes with 2048 steps a g. `recent` starts as zeros. The first sample fills every
 * block, and each third one after it ends a new block. */
HTK_KERNEL void htk_posture_push(int16_t *recent, uint32_t *blocks, const int16_t *sample);

/* Writes four cosines between earlier and later postures, and four measures of movement. */
HTK_KERNEL void htk_posture(const uint32_t *blocks, int16_t *features);

#endif
