/* USART2 on PA2 and PA3 at 115200 baud, from the 16 MHz clock that an STM32F4 starts on.
 * The addresses are the same on the F401, F405 and F411. */
#include "htk_port.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define RCC_AHB1ENR REGISTER(0x40023830u)
#define RCC_APB1ENR REGISTER(0x40023840u)
#define GPIOA_MODER REGISTER(0x40020000u)
#define GPIOA_PUPDR REGISTER(0x4002000Cu)
#define GPIOA_AFRL REGISTER(0x40020020u)
#define USART2_SR REGISTER(0x40004400u)
#define USART2_DR REGISTER(0x40004404u)
#define USART2_BRR REGISTER(0x40004408u)
#define USART2_CR1 REGISTER(0x4000440Cu)
#define NVIC_ISER1 REGISTER(0xE000E104u)
#define NVIC_ICPR1 REGISTER(0xE000E284u)

#define RCC_GPIOAEN (1u << 0)
#define RCC_USART2EN (1u << 17)
#define USART_RXNE (1u << 5)
#define USART_TXE (1u << 7)
#define USART_RE (1u << 2)
#define USART_TE (1u << 3)
#define USART_RXNEIE (1u << 5)
#define USART_UE (1u << 13)
#define NVIC_USART2 (1u << (38 - 32))

#define CLOCK_HZ 16000000u
#define BAUD 115200u

void htk_port_init(void) {
    RCC_AHB1ENR |= RCC_GPIOAEN;
    RCC_APB1ENR |= RCC_USART2EN;
    /* Reading back gives the clocks time to reach the peripherals. */
    (void)RCC_APB1ENR;
    /* Alternate function 7 on both pins, and a pull-up that keeps an open RX line idle. */
    GPIOA_AFRL = (GPIOA_AFRL & ~0xFF00u) | 0x7700u;
    GPIOA_PUPDR = (GPIOA_PUPDR & ~0xC0u) | 0x40u;
    GPIOA_MODER = (GPIOA_MODER & ~0xF0u) | 0xA0u;
    USART2_BRR = (CLOCK_HZ + BAUD / 2) / BAUD;
    USART2_CR1 = USART_UE | USART_TE | USART_RE | USART_RXNEIE;
    /* The interrupt stays masked: it only ends the sleep below, and needs no handler. */
    __asm__ volatile("cpsid i");
    NVIC_ISER1 = NVIC_USART2;
}

uint8_t htk_port_read(void) {
    while (!(USART2_SR & USART_RXNE)) {
        __asm__ volatile("wfi");
        NVIC_ICPR1 = NVIC_USART2;
    }
    return (uint8_t)USART2_DR;
}

void htk_port_write(uint8_t byte) {
    while (!(USART2_SR & USART_TXE)) {
    }
    USART2_DR = byte;
}
