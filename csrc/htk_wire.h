/* Frames for a byte stream: version, type, sequence number, payload and CRC-32, stuffed with COBS
 * between zero bytes. docs/protocol.md is the specification. */
#ifndef HTK_WIRE_H
#define HTK_WIRE_H

#include "htk_base.h"

enum {
    HTK_WIRE_VERSION = 1,
    HTK_WIRE_MAX_PAYLOAD = 240,
    /* The header and checksum take 8 bytes, the stuffing 1 and the delimiters 2. */
    HTK_WIRE_OVERHEAD = 11
};

typedef struct {
    const uint8_t *payload;
    uint16_t sequence;
    uint8_t size;
    uint8_t type;
    uint8_t version;
} htk_frame;

/* Starts as all zeros. */
typedef struct {
    uint8_t bytes[249];
    uint8_t size;
    bool overflowed;
} htk_wire_reader;

/* Returns true when `byte` ends a sound frame, whose payload lasts until the next call. */
HTK_KERNEL bool htk_wire_read(htk_wire_reader *reader, uint8_t byte, htk_frame *frame);

/* Writes frame->size + HTK_WIRE_OVERHEAD bytes, and returns that number. */
HTK_KERNEL size_t htk_wire_write(const htk_frame *frame, uint8_t *out);

/* Stores the low `size` bytes of a value, least significant first; returns the next place. */
HTK_KERNEL uint8_t *htk_wire_put(uint8_t *out, uint32_t value, size_t size);

#endif
