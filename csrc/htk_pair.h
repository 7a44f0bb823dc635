/* Arithmetic on two int16 at a time: one instruction each where the core has them. */
#ifndef HTK_PAIR_H
#define HTK_PAIR_H

#include "htk_pair_dsp.h"
#include "htk_pair_plain.h"

#endif
