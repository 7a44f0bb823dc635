#include "htk_bus.h"
#include "htk_pins.h"

enum { HTK_STRETCH_PAUSES = 50, HTK_CLEARING_CLOCKS = 9 };

static bool htk_stuck;

/* Releases the clock and waits for it to rise, since a chip may hold it low for a while. If it
 * never rises, the bus is marked as stuck. */
static void htk_clock_high(void) {
    htk_pin_release(HTK_PIN_SCL);
    unsigned left = htk_stuck ? 1 : HTK_STRETCH_PAUSES;
    do {
        htk_pin_pause();
    } while (!htk_pin_is_high(HTK_PIN_SCL) && --left);
    htk_stuck |= !left;
}

/* Sends one bit with one clock pulse, and returns the level that the data line then had. */
static bool htk_bit(bool high) {
    htk_pin_pull(HTK_PIN_SCL);
    if (high) {
        htk_pin_release(HTK_PIN_SDA);
    } else {
        htk_pin_pull(HTK_PIN_SDA);
    }
    htk_pin_pause();
    htk_clock_high();
    return htk_pin_is_high(HTK_PIN_SDA);
}

static uint8_t htk_byte(uint8_t byte) {
    for (unsigned bit = 8; bit; bit--) {
        byte = (uint8_t)(byte << 1 | htk_bit(byte & 0x80));
    }
    return byte;
}

static bool htk_put(uint8_t byte) {
    const bool whole = htk_byte(byte) == byte;
    return !htk_bit(true) && whole;
}

/* Sends a start condition and an address byte. A chip that was interrupted in the middle of a byte
 * may still hold the data line low, so the clock is first pulsed until it lets go. */
static bool htk_address(uint8_t byte) {
    for (unsigned left = HTK_CLEARING_CLOCKS; !htk_bit(true) && left; left--) {
    }
    htk_pin_pull(HTK_PIN_SDA);
    htk_pin_pause();
    return htk_put(byte);
}

static bool htk_stop(bool sound) {
    htk_bit(false);
    htk_pin_release(HTK_PIN_SDA);
    htk_pin_pause();
    sound = sound && !htk_stuck && htk_pin_is_high(HTK_PIN_SDA);
    htk_stuck = false;
    return sound;
}

bool htk_i2c_write(uint8_t address, uint8_t place, uint8_t value) {
    return htk_stop(htk_address((uint8_t)(address << 1)) && htk_put(place) && htk_put(value));
}

bool htk_i2c_read(uint8_t address, uint8_t place, uint8_t *bytes, size_t size) {
    const bool sound = htk_address((uint8_t)(address << 1)) && htk_put(place) &&
                       htk_address((uint8_t)(address << 1 | 1));
    while (sound && size) {
        *bytes++ = htk_byte(0xFF);
        htk_bit(!--size);
    }
    return htk_stop(sound);
}
