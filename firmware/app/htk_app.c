/* Takes samples from the host and answers with decisions. docs/protocol.md is the specification. */
#include "htk_port.h"
#include "htk_recognizer.h"
#include "htk_wire.h"

enum { HTK_DESCRIBE = 0x01, HTK_START = 0x02, HTK_SAMPLES = 0x03, HTK_FINISH = 0x04 };
enum {
    HTK_STATUS = 0x80,
    HTK_DESCRIPTION = 0x81,
    HTK_DECISION = 0x82,
    HTK_FEATURE_BYTES = 0x83,
    HTK_SCORE_BYTES = 0x84
};
enum { HTK_DONE, HTK_OTHER_VERSION, HTK_UNKNOWN_TYPE, HTK_NOT_STARTED, HTK_OUT_OF_ORDER };
enum { HTK_WITH_TRACE = 1, HTK_LONGEST_REPLY = 64 };

/* The profiler reads the sizes of these two. */
static htk_recognizer_state htk_state;
static htk_recognizer_decision htk_decision;

static struct {
    htk_sample_value sample[HTK_CHANNELS];
    size_t sample_bytes;
    uint32_t samples;
    uint16_t last_request;
    uint8_t flags;
    bool started;
} htk_stream;

static void htk_send(uint8_t type, const uint8_t *payload, size_t size) {
    static uint16_t results;
    uint8_t bytes[HTK_LONGEST_REPLY + HTK_WIRE_OVERHEAD];
    /* Only results are counted, since losing any other reply does no harm. */
    if (type >= HTK_DECISION) {
        results++;
    }
    const htk_frame frame = {payload, results, (uint8_t)size, type, HTK_WIRE_VERSION};
    const size_t length = htk_wire_write(&frame, bytes);
    for (size_t i = 0; i < length; i++) {
        htk_port_write(bytes[i]);
    }
}

/* Every supported core is little-endian, as the wire is. */
static void htk_send_memory(uint8_t type, const void *memory, size_t size) {
    for (size_t sent = 0; sent < size; sent += HTK_LONGEST_REPLY) {
        size_t left = size - sent;
        htk_send(type, (const uint8_t *)memory + sent,
                 left < HTK_LONGEST_REPLY ? left : HTK_LONGEST_REPLY);
    }
}

static void htk_describe(void) {
    uint8_t payload[25];
    for (size_t i = 0; i < 16; i++) {
        payload[i] = (uint8_t)HTK_MODEL_ID[i];
    }
    htk_wire_put(payload + 16, sizeof htk_stream.sample, 2);
    htk_wire_put(payload + 18, HTK_FEATURES, 2);
    htk_wire_put(payload + 20, HTK_CLASSES, 2);
    payload[22] = HTK_WIRE_MAX_PAYLOAD;
    htk_wire_put(payload + 23, HTK_LAG, 2);
    htk_send(HTK_DESCRIPTION, payload, sizeof payload);
}

static void htk_start(const htk_frame *request) {
    htk_recognizer_init(&htk_state);
    htk_stream.sample_bytes = 0;
    htk_stream.samples = 0;
    htk_stream.last_request = request->sequence;
    htk_stream.flags = request->size ? request->payload[0] : 0;
    htk_stream.started = true;
}

static void htk_report(void) {
    uint8_t payload[8];
    if (htk_stream.flags & HTK_WITH_TRACE) {
        htk_send_memory(HTK_SCORE_BYTES, htk_decision.scores, sizeof htk_decision.scores);
        htk_send_memory(HTK_SCORE_BYTES, &htk_decision.label, sizeof htk_decision.label);
    }
    htk_wire_put(payload, htk_stream.samples, 4);
    htk_wire_put(payload + 4, htk_decision.index, 2);
    htk_wire_put(payload + 6, htk_decision.confidence, 2);
    htk_send(HTK_DECISION, payload, sizeof payload);
}

static void htk_push(void) {
    const uint8_t steps = htk_state.steps;
    const bool decided = htk_recognizer_push(&htk_state, htk_stream.sample, &htk_decision);
    htk_stream.samples++;
    if (htk_state.steps != steps && (htk_stream.flags & HTK_WITH_TRACE)) {
        htk_send_memory(HTK_FEATURE_BYTES, htk_state.features, sizeof htk_state.features);
    }
    if (decided) {
        htk_report();
    }
}

static uint8_t htk_continue(const htk_frame *request) {
    if (!htk_stream.started) {
        return HTK_NOT_STARTED;
    }
    /* The host repeats a request whose status it missed. */
    if (request->sequence == htk_stream.last_request) {
        return HTK_DONE;
    }
    if (request->sequence != (uint16_t)(htk_stream.last_request + 1u)) {
        return HTK_OUT_OF_ORDER;
    }
    htk_stream.last_request = request->sequence;
    if (request->type == HTK_FINISH) {
        while (htk_recognizer_flush(&htk_state, &htk_decision)) {
            htk_report();
        }
        return HTK_DONE;
    }
    for (size_t i = 0; i < request->size; i++) {
        ((uint8_t *)htk_stream.sample)[htk_stream.sample_bytes++] = request->payload[i];
        if (htk_stream.sample_bytes == sizeof htk_stream.sample) {
            htk_stream.sample_bytes = 0;
            htk_push();
        }
    }
    return HTK_DONE;
}

static uint8_t htk_serve(const htk_frame *request) {
    if (request->version != HTK_WIRE_VERSION) {
        return HTK_OTHER_VERSION;
    }
    switch (request->type) {
    case HTK_DESCRIBE:
        htk_describe();
        return HTK_DONE;
    case HTK_START:
        htk_start(request);
        return HTK_DONE;
    case HTK_SAMPLES:
    case HTK_FINISH:
        return htk_continue(request);
    default:
        return HTK_UNKNOWN_TYPE;
    }
}

int main(void) {
    static htk_wire_reader reader;
    htk_port_init();
    for (;;) {
        htk_frame request;
        /* A link that echoes must not have the device answer its own replies. */
        if (htk_wire_read(&reader, htk_port_read(), &request) && request.type < HTK_STATUS) {
            uint8_t status[3];
            htk_wire_put(status, request.sequence, 2);
            status[2] = htk_serve(&request);
            htk_send(HTK_STATUS, status, sizeof status);
        }
    }
}
