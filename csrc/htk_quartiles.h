/* The inter-quartile range, in the unit of the samples; it saturates.
 * The quartiles are the samples at rank (length + 1) / 4 from each end, counted from 0. */
#ifndef HTK_QUARTILES_H
#define HTK_QUARTILES_H

#include "htk_features.h"

HTK_KERNEL int16_t htk_iqr(htk_signal *signal);

#endif
