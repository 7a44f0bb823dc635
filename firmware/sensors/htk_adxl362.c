/* This is the driver for Analog Devices' ADXL362, on SPI. It uses the chip's widest range, 8 g, in
 * which there are 235 steps per g. */
#include "htk_bus.h"
#include "htk_sensor.h"

enum { HTK_WRITE = 0x0A, HTK_READ = 0x0B };
enum { HTK_DEVID_AD = 0x00, HTK_STATUS_REGISTER = 0x0B, HTK_FILTER_CTL = 0x2C };
enum { HTK_RANGE_8G = 0x80, HTK_MEASURE = 0x02, HTK_DATA_READY = 0x01, HTK_ERR_USER_REGS = 0x80 };
/* The output data rate is 50, 100, 200 or 400 Hz, chosen to be faster than the tick. */
enum { HTK_ODR = 2 + (HTK_TICK_HZ > 33) + (HTK_TICK_HZ > 66) + (HTK_TICK_HZ > 133) };

bool htk_sensor_start(void) {
    uint8_t bytes[5];
    bytes[0] = HTK_READ;
    bytes[1] = HTK_DEVID_AD;
    bytes[2] = bytes[3] = bytes[4] = 0;
    htk_spi_exchange(bytes, 5);
    if (bytes[2] != 0xAD || bytes[3] != 0x1D || bytes[4] != 0xF2) {
        return false;
    }
    /* POWER_CTL is the register after FILTER_CTL, so one write sets both. */
    bytes[0] = HTK_WRITE;
    bytes[1] = HTK_FILTER_CTL;
    bytes[2] = HTK_RANGE_8G | HTK_ODR;
    bytes[3] = HTK_MEASURE;
    htk_spi_exchange(bytes, 4);
    return true;
}

bool htk_sensor_read(int16_t *values) {
    /* The exchange holds two bytes of command, the status, two bytes of FIFO count and three
     * axes. */
    uint8_t bytes[11] = {HTK_READ, HTK_STATUS_REGISTER};
    htk_spi_exchange(bytes, sizeof bytes);
    for (const uint8_t *axis = bytes + 5; axis != bytes + sizeof bytes; axis += 2) {
        const int16_t raw = (int16_t)(axis[0] | (uint16_t)axis[1] << 8);
        if ((uint16_t)((uint16_t)raw + 2048u) >= 4096u) {
            return false;
        }
        /* Scale to 2048 steps per g: 9 * 31 / 32 is within 0.05% of 2048 / 235. */
        const int16_t nine = (int16_t)(raw * 9);
        *values++ = (int16_t)(nine - (nine >> 5));
    }
    /* SPI has no acknowledgement, but this test of the status fails if the data line is stuck high
     * or low. */
    return (bytes[2] & (HTK_ERR_USER_REGS | HTK_DATA_READY)) == HTK_DATA_READY;
}
