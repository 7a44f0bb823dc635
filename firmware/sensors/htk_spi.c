#include "htk_bus.h"
#include "htk_pins.h"

/* The sensor accepts a clock of 8 MHz. No supported core can toggle a pin that fast, so this needs
 * no pauses. */
void htk_spi_exchange(uint8_t *bytes, size_t size) {
    htk_pin_write(HTK_PIN_CS, false);
    for (; size; size--, bytes++) {
        for (unsigned bit = 8; bit; bit--) {
            htk_pin_write(HTK_PIN_MOSI, *bytes & 0x80);
            htk_pin_write(HTK_PIN_SCK, true);
            *bytes = (uint8_t)(*bytes << 1 | htk_pin_is_high(HTK_PIN_MISO));
            htk_pin_write(HTK_PIN_SCK, false);
        }
    }
    htk_pin_write(HTK_PIN_CS, true);
}
