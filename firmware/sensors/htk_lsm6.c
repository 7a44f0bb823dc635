/* This is the driver for STMicroelectronics' LSM6DS3, LSM6DS3TR-C and LSM6DSO, on I2C. It finds the
 * chip at either of its two addresses. */
#include "htk_bus.h"
#include "htk_sensor.h"

enum { HTK_WHO_AM_I = 0x0F, HTK_CTRL1_XL, HTK_CTRL2_G, HTK_CTRL3_C, HTK_CTRL6_C = 0x15 };
enum { HTK_STATUS_REG = 0x1E, HTK_OUTX_L_G = 0x22, HTK_OUTX_L_A = 0x28 };
enum { HTK_16G = 0x04, HTK_2000DPS = 0x0C, HTK_BDU_IF_INC = 0x44, HTK_XL_HM_MODE = 0x10 };
/* The output data rate is 52, 104, 208 or 416 Hz, chosen to be faster than the tick. */
enum { HTK_ODR = (3 + (HTK_TICK_HZ > 40) + (HTK_TICK_HZ > 80) + (HTK_TICK_HZ > 160)) << 4 };
enum { HTK_READY = HTK_USES_GYRO ? 3 : 1 };

static uint8_t htk_address;

bool htk_sensor_start(void) {
    for (htk_address = 0x6A; htk_address <= 0x6B; htk_address++) {
        uint8_t who = 0;
        if (htk_i2c_read(htk_address, HTK_WHO_AM_I, &who, 1) &&
            (who == 0x69 || who == 0x6A || who == 0x6C)) {
            /* With the gyroscope off, the accelerometer's high-performance mode would draw most of
             * the current, so that is turned off too. */
            return htk_i2c_write(htk_address, HTK_CTRL3_C, HTK_BDU_IF_INC) &&
                   htk_i2c_write(htk_address, HTK_CTRL6_C, HTK_USES_GYRO ? 0 : HTK_XL_HM_MODE) &&
                   htk_i2c_write(htk_address, HTK_CTRL1_XL, HTK_ODR | HTK_16G) &&
                   htk_i2c_write(htk_address, HTK_CTRL2_G,
                                 HTK_USES_GYRO ? HTK_ODR | HTK_2000DPS : 0);
        }
    }
    return false;
}

bool htk_sensor_read(int16_t *values) {
    uint8_t bytes[2 * HTK_SENSOR_VALUES];
    if (!htk_i2c_read(htk_address, HTK_STATUS_REG, bytes, 1) ||
        (bytes[0] & HTK_READY) != HTK_READY ||
        !htk_i2c_read(htk_address, HTK_USES_GYRO ? HTK_OUTX_L_G : HTK_OUTX_L_A, bytes,
                      sizeof bytes)) {
        return false;
    }
    for (size_t i = 0; i < HTK_SENSOR_VALUES; i++) {
        const int16_t raw = (int16_t)(bytes[2 * i] | (uint16_t)bytes[2 * i + 1] << 8);
        if (HTK_USES_GYRO && i < 3) {
            /* The chip sends the gyroscope's values first, in steps of 0.07 deg/s. */
            values[i + HTK_SENSOR_VALUES - 3] = htk_saturate(((int32_t)raw * 18350 + 8192) >> 14);
        } else {
            values[i + 3 - HTK_SENSOR_VALUES] = raw;
        }
    }
    return true;
}
