/* Pushes the samples on standard input, and writes each decision's integers as int32.
 * guards.h names the sample's type, and the gaps in the state that nothing may touch. */
#include "guards.h"
#include "model.h"

#include <sanitizer/asan_interface.h>
#include <stdio.h>

static void put(int32_t value) {
    fwrite(&value, sizeof value, 1, stdout);
}

int main(void) {
    static model_state state;
    model_decision decision;
    SAMPLE_TYPE sample[MODEL_CHANNELS];
    model_init(&state);
    POISON_GUARDS;
    while (fread(sample, sizeof sample, 1, stdin)) {
        if (model_push(&state, sample, &decision)) {
            for (int i = 0; i < MODEL_FEATURES; i++) {
                put(state.features[i]);
            }
            for (int i = 0; i < MODEL_CLASSES; i++) {
                put(decision.scores[i]);
            }
            put(decision.index);
            put(decision.confidence);
        }
    }
    return 0;
}
