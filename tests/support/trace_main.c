/* Pushes the samples on standard input, and writes the features and then the decisions as int32.
 * guards.h names the sample's type, and the gaps in the state that nothing may touch. */
#include "guards.h"
#include "trace.h"

#include <sanitizer/asan_interface.h>
#include <stdio.h>

int main(void) {
    static model_state state;
    static int32_t features[1 << 16], decisions[1 << 16];
    SAMPLE_TYPE sample[MODEL_CHANNELS];
    model_init(&state);
    POISON_GUARDS;
    while (fread(sample, sizeof sample, 1, stdin)) {
        push(&state, sample, features, decisions);
    }
    finish(&state, decisions);
    fwrite(features, sizeof *features, features_end, stdout);
    fwrite(decisions, sizeof *decisions, decisions_end, stdout);
    return 0;
}
