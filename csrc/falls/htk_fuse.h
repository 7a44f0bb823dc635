/* Lines up the reports of an eyeglass and a watch by time, into a row for the second stage.
 * Times are milliseconds on one clock, which may wrap: only their differences count. */
#ifndef HTK_FUSE_H
#define HTK_FUSE_H

#include "htk_base.h"

/* A report: its kind, when it was made, when it arrived, and then the device's features. */
enum { HTK_REPORT_KIND, HTK_REPORT_MADE, HTK_REPORT_ARRIVED, HTK_REPORT_FEATURES };
enum { HTK_FROM_EYEGLASS, HTK_FROM_WATCH, HTK_WATCH_ALIVE, HTK_WATCH_STARTED };

/* A row: the watch's status, the time since the row before, and each device's features. */
enum { HTK_ROW_STATUS, HTK_ROW_SINCE, HTK_ROW_FEATURES };
enum { HTK_FUSED, HTK_QUIET, HTK_SILENT, HTK_LATE, HTK_RESTARTED };

enum { HTK_FUSE_CLOCKS = 4 };

typedef struct {
    uint16_t count;        /* of one device's features */
    uint16_t tolerance_ms; /* between reports that belong together, and for one to arrive */
    uint16_t patience_ms;  /* until a watch that says nothing is silent */
    uint16_t start_ms;     /* until one that has started again is */
    bool has_watch;
} htk_fuse_config;

/* `clocks` and `row` start as zeros, and are kept. Returns true for the eyeglass's report. */
HTK_KERNEL bool htk_fuse(uint32_t *clocks, const htk_fuse_config *config, const int32_t *report,
                         int16_t *row);

#endif
