#include "htk_wire.h"

/* Over a message followed by its own checksum, this gives HTK_CRC_RESIDUE. */
#define HTK_CRC_RESIDUE UINT32_C(0x2144DF1C)

HTK_PRIVATE uint32_t htk_crc32(const uint8_t *bytes, size_t size) {
    uint32_t crc = UINT32_MAX;
    for (; size; size--) {
        crc ^= *bytes++;
        for (uint8_t bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ ((crc & 1) ? UINT32_C(0xEDB88320) : 0);
        }
    }
    return ~crc;
}

uint8_t *htk_wire_put(uint8_t *out, uint32_t value, size_t size) {
    for (; size; size--, value >>= 8) {
        *out++ = (uint8_t)value;
    }
    return out;
}

/* A frame is under 254 bytes, so stuffing only turns each zero into the distance to the next. */
size_t htk_wire_write(const htk_frame *frame, uint8_t *out) {
    uint8_t *body = out + 2;
    body[0] = frame->version;
    body[1] = frame->type;
    uint8_t *end = htk_wire_put(body + 2, frame->sequence, 2);
    for (size_t i = 0; i < frame->size; i++) {
        *end++ = frame->payload[i];
    }
    end = htk_wire_put(end, htk_crc32(body, (size_t)(end - body)), 4);
    *end = out[0] = 0;
    uint8_t *link = out + 1;
    for (uint8_t *at = body; at <= end; at++) {
        if (!*at) {
            *link = (uint8_t)(at - link);
            link = at;
        }
    }
    return (size_t)(end - out) + 1;
}

bool htk_wire_read(htk_wire_reader *reader, uint8_t byte, htk_frame *frame) {
    if (byte) {
        if (reader->size < sizeof reader->bytes) {
            reader->bytes[reader->size++] = byte;
        } else {
            reader->overflowed = true;
        }
        return false;
    }
    const size_t size = reader->overflowed ? 0 : reader->size;
    reader->size = 0;
    reader->overflowed = false;
    size_t link = 0;
    while (link < size) {
        size_t next = link + reader->bytes[link];
        reader->bytes[link] = 0;
        link = next;
    }
    const uint8_t *body = reader->bytes + 1;
    if (link != size || size < 9 || htk_crc32(body, size - 1) != HTK_CRC_RESIDUE) {
        return false;
    }
    frame->version = body[0];
    frame->type = body[1];
    frame->sequence = (uint16_t)(body[2] | (uint16_t)body[3] << 8);
    frame->payload = body + 4;
    frame->size = (uint8_t)(size - 9);
    return true;
}
