/* QEMU has no sensor, so this file stands in for one, with records that arrive on USART1. A record
 * holds an HTK_TOOK value, the number of samples missed before it as a uint32, and the sample. */
#include "htk_pins.h"
#include "htk_sampler.h"

#define USART1_SR HTK_REGISTER(0x40011000u)
#define USART1_DR HTK_REGISTER(0x40011004u)
#define USART1_CR1 HTK_REGISTER(0x4001100Cu)
#define NVIC_ISER1 HTK_REGISTER(0xE000E104u)
#define NVIC_ICER1 HTK_REGISTER(0xE000E184u)
#define USART_RXNE (1u << 5)
/* These bits enable the USART (UE), its receive interrupt (RXNEIE) and its receiver (RE). */
#define USART_RECEIVING (1u << 13 | 1u << 5 | 1u << 2)
#define NVIC_USART1 (1u << (37 - 32))

extern volatile bool htk_woken;
void htk_isr_feed(void);

/* The handler only wakes the main loop. It leaves the byte unread, which makes QEMU hold back the
 * next one. */
void htk_isr_feed(void) {
    NVIC_ICER1 = NVIC_USART1;
    htk_woken = true;
}

static void htk_fetch(void *memory, size_t size) {
    for (size_t i = 0; i < size; i++) {
        while (!(USART1_SR & USART_RXNE)) {
            NVIC_ISER1 = NVIC_USART1;
            __asm__ volatile("cpsid i");
            if (!(USART1_SR & USART_RXNE)) {
                __asm__ volatile("wfi");
            }
            __asm__ volatile("cpsie i");
        }
        ((uint8_t *)memory)[i] = (uint8_t)USART1_DR;
    }
}

uint8_t htk_take(htk_sample_value *sample, size_t *missed) {
    uint8_t took = HTK_TOOK_NOTHING;
    USART1_CR1 = USART_RECEIVING;
    htk_health.sensor = HTK_SENSOR_RUNNING;
    if (USART1_SR & USART_RXNE) {
        htk_fetch(&took, 1);
        htk_fetch(missed, sizeof *missed);
        htk_fetch(sample, HTK_CHANNELS * sizeof *sample);
    }
    NVIC_ISER1 = NVIC_USART1;
    return took;
}
