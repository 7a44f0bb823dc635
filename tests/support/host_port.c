/* A board port on standard input and output, so that the firmware's loop runs on the host. */
#include "htk_port.h"

#include <stdio.h>
#include <stdlib.h>

void htk_port_init(void) {
    setvbuf(stdout, NULL, _IONBF, 0);
}

uint8_t htk_port_read(void) {
    int byte = getchar();
    if (byte == EOF) {
        exit(0);
    }
    return (uint8_t)byte;
}

void htk_port_write(uint8_t byte) {
    putchar(byte);
}
