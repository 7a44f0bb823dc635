/* A port is the code for one family of chips. It implements these functions for the application,
 * along with the pin functions of htk_pins.h. */
#ifndef HTK_PORT_H
#define HTK_PORT_H

#include <stdint.h>

/* Starts the clock, the pins, the UART, the timer and the watchdog. */
void htk_port_init(void);

/* Tells the watchdog that the loop is alive. */
void htk_port_keep_alive(void);

/* Sleeps until an interrupt. If one has come since this last returned, it returns at once. */
void htk_port_sleep(void);

/* Sends one byte, and sleeps first if the transmitter has no room for it. */
void htk_port_write(uint8_t byte);

/* The application implements these two, and the port calls them from its interrupt handlers. The
 * handler for a byte may interrupt the handler for a tick. */
void htk_on_byte(uint8_t byte);
void htk_on_tick(void);

#endif
