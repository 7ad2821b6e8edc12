/* Typical NEON loops, from intrinsics and from the vectoriser. Prints a checksum for each. Build with -O3 -ffast-math. */
#include <arm_neon.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef ROUNDS
#define ROUNDS 40
#endif
#define N 2048

static uint8_t rgb[3 * N], grey[N], other[N];
static int16_t samples[N + 8], filtered[N];
static uint32_t words[N];
static float x[N], y[N];

static uint32_t sum(const void *data, size_t bytes) {
  uint32_t hash = 0;
  for (const uint8_t *p = data; bytes--; p++) hash = hash * 31 + *p;
  return hash;
}

static void to_grey(void) {
  for (int i = 0; i < N; i += 8) {
    uint8x8x3_t p = vld3_u8(rgb + 3 * i);
    uint16x8_t t = vmull_u8(p.val[0], vdup_n_u8(77));
    t = vmlal_u8(vmlal_u8(t, p.val[1], vdup_n_u8(150)), p.val[2], vdup_n_u8(29));
    vst1_u8(grey + i, vrshrn_n_u16(t, 8));
  }
}

static void blend(void) {
  for (int i = 0; i < N; i++) other[i] = (rgb[3 * i] * 3 + rgb[3 * i + 2] + other[i] * 4) >> 3;
}

static void absolute_differences(void) {
  uint32x4_t total = vdupq_n_u32(0);
  for (int i = 0; i < N; i += 16) total = vpadalq_u16(total, vpaddlq_u8(vabdq_u8(vld1q_u8(grey + i), vld1q_u8(rgb + i))));
  vst1q_u32(words, total);
}

static void fir(void) {
  const int16x4_t taps = {9000, -20000, 30000, 5000};
  for (int i = 0; i < N; i += 4) {
    int16x4_t low = vld1_s16(samples + i), high = vld1_s16(samples + i + 4);
    int32x4_t t = vmlal_lane_s16(vmull_lane_s16(low, taps, 0), vext_s16(low, high, 1), taps, 1);
    t = vmlal_lane_s16(vmlal_lane_s16(t, vext_s16(low, high, 2), taps, 2), vext_s16(low, high, 3), taps, 3);
    vst1_s16(filtered + i, vqrshrn_n_s32(t, 14));
  }
}

static void mix(void) {
  for (int i = 0; i < N; i++) {
    uint32_t w = words[i] + i;
    w ^= w << 13;
    w += (w >> 7) | (w << 25);
    words[i] = w * 0x9e3779b1u;
  }
}

static void multiply_add(void) {
  for (int i = 0; i < N; i += 4) vst1q_f32(y + i, vmlaq_n_f32(vld1q_f32(x + i), vld1q_f32(y + i), 0.7f));
}

static void fused(void) {
  for (int i = 0; i < N; i++) y[i] = y[i] * 0.3f + x[i];
}

static void normalise(void) {
  for (int i = 0; i < N; i += 4) {
    float32x4_t v = vld1q_f32(x + i), square = vaddq_f32(vmulq_f32(v, v), vdupq_n_f32(1.5f));
    float32x4_t e = vrsqrteq_f32(square);
    vst1q_f32(y + i, vmulq_f32(v, vmulq_f32(e, vrsqrtsq_f32(vmulq_f32(square, e), e))));
  }
}

#define KERNEL(name, output) {#name, name, output, sizeof output}
static const struct {
  const char *name;
  void (*volatile run)(void);
  const void *output;
  size_t bytes;
} kernels[] = {
    KERNEL(to_grey, grey), KERNEL(blend, other),    KERNEL(absolute_differences, words), KERNEL(fir, filtered),
    KERNEL(mix, words),    KERNEL(multiply_add, y), KERNEL(fused, y),                    KERNEL(normalise, y),
};

int main(void) {
  for (int i = 0; i < 3 * N; i++) rgb[i] = rand() >> 8;
  for (int i = 0; i < N; i++) samples[i] = rand() >> 8, x[i] = samples[i] / 77.0f;
  for (size_t k = 0; k < sizeof kernels / sizeof *kernels; k++) {
    for (int round = 0; round < ROUNDS; round++) kernels[k].run();
    printf("%s %08lx\n", kernels[k].name, (unsigned long)sum(kernels[k].output, kernels[k].bytes));
  }
  return 0;
}
