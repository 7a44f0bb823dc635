/* Collects a stream's integers in two arrays: its rows of features, and its decisions. */
#include "model.h"

#include <stddef.h>

static size_t features_end, decisions_end;

static void note_decision(volatile int32_t *decisions, const model_decision *decision) {
    for (size_t i = 0; i < MODEL_CLASSES; i++) {
        decisions[decisions_end++] = decision->scores[i];
    }
    decisions[decisions_end++] = decision->index;
    decisions[decisions_end++] = decision->confidence;
}

static void push(model_state *state, const SAMPLE_TYPE *sample, volatile int32_t *features,
                 volatile int32_t *decisions) {
    model_decision decision;
    const uint8_t steps = state->steps;
    if (model_push(state, sample, &decision)) {
        note_decision(decisions, &decision);
    }
    for (size_t i = 0; i < MODEL_FEATURES && state->steps != steps; i++) {
        features[features_end++] = state->features[i];
    }
}

static void finish(model_state *state, volatile int32_t *decisions) {
    model_decision decision;
    while (model_flush(state, &decision)) {
        note_decision(decisions, &decision);
    }
}
