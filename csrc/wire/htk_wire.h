/* Frames for a byte stream: version, type, sequence number, payload and CRC-32, stuffed with COBS
 * between zero bytes. docs/protocol.md is the specification. */
#ifndef HTK_WIRE_H
#define HTK_WIRE_H

#include "htk_base.h"

enum {
    HTK_WIRE_VERSION = 1,
    HTK_WIRE_MAX_PAYLOAD = 240,
    /* The header and checksum take 8 bytes, and the stuffing 1. */
    HTK_WIRE_STUFFED = 9
};

typedef struct {
    const uint8_t *payload;
    uint16_t sequence;
    uint8_t size;
    uint8_t type;
    uint8_t version;
} htk_frame;

/* A frame to send. Its payload is in two pieces, so that neither has to be copied. */
typedef struct {
    const uint8_t *pieces[2];
    uint8_t sizes[2];
    uint8_t header[4]; /* the version, the type and the sequence number, low byte first */
    uint8_t checksum[4];
} htk_wire_writer;

/* Sets the checksum, and returns the number of bytes on the wire. */
HTK_KERNEL size_t htk_wire_seal(htk_wire_writer *writer);

/* One of those bytes. No buffer is needed, which matters with 512 bytes of RAM. */
HTK_KERNEL uint8_t htk_wire_byte(const htk_wire_writer *writer, size_t index);

/* Collects `byte` in a buffer, whose first byte starts as 0 and is the reader's own. It has room
 * for payloads of `capacity` - 1 - HTK_WIRE_STUFFED; `capacity` is at most 250. Returns true when
 * the byte ends a sound frame, whose payload lasts until the next call. */
HTK_KERNEL bool htk_wire_read(uint8_t *buffer, size_t capacity, uint8_t byte, htk_frame *frame);

#endif
