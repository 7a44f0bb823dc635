/* What the application needs from a board. */
#ifndef HTK_PORT_H
#define HTK_PORT_H

#include <stdint.h>

void htk_port_init(void);

/* Both wait until the link is ready. */
uint8_t htk_port_read(void);
void htk_port_write(uint8_t byte);

#endif
