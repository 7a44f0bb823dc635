/* This is the port for mspdebug's simulator, which has no UART. The host stops the program at a
 * breakpoint on htk_pause, takes the bytes in htk_to_host, and puts its own in htk_to_device. */
#include "htk_port.h"
#include "htk_sampler.h"

/* The first byte of each buffer is the number of bytes that follow. */
volatile uint8_t htk_to_device[256], htk_to_host[256];

void htk_pause(void);

__attribute__((noinline)) void htk_pause(void) {
    __asm__ volatile("nop" ::: "memory");
}

void htk_port_init(void) {
}

void htk_port_keep_alive(void) {
}

void htk_port_sleep(void) {
    htk_pause();
    htk_to_host[0] = 0;
    for (size_t i = 1; i <= htk_to_device[0]; i++) {
        htk_on_byte(htk_to_device[i]);
    }
    htk_to_device[0] = 0;
}

void htk_port_write(uint8_t byte) {
    if (htk_to_host[0] == UINT8_MAX) {
        htk_pause();
        htk_to_host[0] = 0;
    }
    htk_to_host[++htk_to_host[0]] = byte;
}

uint8_t htk_take(htk_sample_value *sample, size_t *missed) {
    (void)sample;
    (void)missed;
    return HTK_TOOK_NOTHING;
}
