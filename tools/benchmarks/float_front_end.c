/* The 70 features of Scheurer and others in plain single precision, as one would first write them.
 * The peers of the benchmark run after it. Its filters, windows and FFT size are hartool's. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { CHANNELS = 6, SIGNALS = 9, WINDOW = 150, HOP = 100, SIZE = 128, FEATURES = 70 };

int decide(const float *features);

float features[FEATURES];
static float rows[SIGNALS][WINDOW], history[2][CHANNELS], gravity[3];
static float real[WINDOW], imaginary[SIZE];
static int fill, begun;

static int ascending(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static float mean_of(const float *row) {
    float sum = 0;
    for (int i = 0; i < WINDOW; i++) {
        sum += row[i];
    }
    return sum / WINDOW;
}

/* Decimation in frequency, which leaves the bins in bit-reversed order. */
static void fft(void) {
    float step_re = 0.99879546f, step_im = -0.04906767f;
    for (int span = SIZE / 2; span; span /= 2) {
        float turn_re = 1, turn_im = 0, next;
        for (int k = 0; k < span; k++) {
            for (int i = k; i < SIZE; i += 2 * span) {
                const float re = real[i] - real[i + span], im = imaginary[i] - imaginary[i + span];
                real[i] += real[i + span];
                imaginary[i] += imaginary[i + span];
                real[i + span] = re * turn_re - im * turn_im;
                imaginary[i + span] = re * turn_im + im * turn_re;
            }
            next = turn_re * step_re - turn_im * step_im;
            turn_im = turn_re * step_im + turn_im * step_re;
            turn_re = next;
        }
        next = step_re * step_re - step_im * step_im;
        step_im = 2 * step_re * step_im;
        step_re = next;
    }
}

static float *spectral(const float *row, float mean, float *out) {
    for (int i = 0; i < SIZE; i++) {
        real[i] = row[i] - mean + (i + SIZE < WINDOW ? row[i + SIZE] - mean : 0);
        imaginary[i] = 0;
    }
    fft();
    float total = 1e-20f, weighted = 0, strongest = 0;
    int peak = 0;
    for (int bin = 1, at = 0; bin <= SIZE / 2; bin++) {
        int bit = SIZE / 2;
        for (; at & bit; bit /= 2) {
            at ^= bit;
        }
        at |= bit;
        const float power = real[at] * real[at] + imaginary[at] * imaginary[at] + 1e-20f;
        total += power;
        weighted += power * logf(power);
        if (power > strongest) {
            strongest = power;
            peak = bin;
        }
    }
    *out++ = logf(total) - weighted / total;
    *out++ = (float)peak;
    return out;
}

static void measure(void) {
    float *out = features, means[SIGNALS], deviations[SIGNALS], area = 0;
    for (int s = 0; s < SIGNALS; s++) {
        float second = 1e-12f, third = 0, fourth = 0;
        means[s] = mean_of(rows[s]);
        for (int i = 0; i < WINDOW; i++) {
            const float d = rows[s][i] - means[s];
            second += d * d;
            third += d * d * d;
            fourth += d * d * d * d;
        }
        deviations[s] = sqrtf(second / WINDOW);
        memcpy(real, rows[s], sizeof real);
        qsort(real, WINDOW, sizeof *real, ascending);
        *out++ = means[s];
        *out++ = deviations[s];
        *out++ = third / (second * deviations[s]);
        *out++ = fourth * WINDOW / (second * second) - 3;
        *out++ = real[WINDOW - 1 - WINDOW / 4] - real[WINDOW / 4];
        out = spectral(rows[s], means[s], out);
    }
    for (int s = 3; s < SIGNALS; s++) {
        const int other = s % 3 == 2 ? s - 2 : s + 1;
        float sum = 0;
        for (int i = 0; i < WINDOW; i++) {
            sum += (rows[s][i] - means[s]) * (rows[other][i] - means[other]);
            area += s < 6 ? fabsf(rows[s][i]) : 0;
        }
        *out++ = sum / (WINDOW * deviations[s] * deviations[other]);
    }
    *out = area / WINDOW;
}

void start(void) {
    fill = begun = 0;
}

/* Returns a class at the end of each window, and else -1. */
int push(const int16_t *sample) {
    for (int c = 0; c < CHANNELS; c++) {
        const float x = sample[c] * (c < 3 ? 1 / 2048.f : 1 / 16.f);
        const float a = begun ? history[0][c] : x, b = begun ? history[1][c] : x;
        const float low = a < b ? a : b, high = a < b ? b : a;
        float value = x < low ? low : x > high ? high : x;
        history[0][c] = b;
        history[1][c] = x;
        if (c < 3) {
            gravity[c] = begun ? gravity[c] + (value - gravity[c]) / 32 : value;
            rows[c][fill] = gravity[c];
            value -= gravity[c];
        }
        rows[3 + c][fill] = value;
    }
    begun = 1;
    if (++fill < WINDOW) {
        return -1;
    }
    measure();
    fill = WINDOW - HOP;
    for (int s = 0; s < SIGNALS; s++) {
        memmove(rows[s], rows[s] + HOP, sizeof(float) * (WINDOW - HOP));
    }
    return decide(features);
}
