/* NEON: colour conversion, a saturating filter, block differences and single-precision vectors. */
#include <arm_neon.h>
#include "common.h"

#define N 4096
static uint8_t rgb[3 * N], grey[N + 16];
static int16_t samples[N + 8];
static float32_t x[N], y[N];

int main(void) {
  for (int i = 0; i < 3 * N; i++) rgb[i] = random_word();
  for (int i = 0; i < N; i++) samples[i] = random_word(), x[i] = random_word() % 1000 / 7.0f;
  uint32x4_t total = vdupq_n_u32(0);
  for (int round = 0; round < 25000 * SCALE; round++) {
    for (int i = 0; i < N; i += 8) {
      uint8x8x3_t pixel = vld3_u8(rgb + 3 * i);
      uint16x8_t sum = vmull_u8(pixel.val[0], vdup_n_u8(77));
      sum = vmlal_u8(vmlal_u8(sum, pixel.val[1], vdup_n_u8(150)), pixel.val[2], vdup_n_u8(29));
      vst1_u8(grey + i, vshrn_n_u16(sum, 8));
    }
    for (int i = 0; i < N; i += 16) total = vpadalq_u16(total, vpaddlq_u8(vabdq_u8(vld1q_u8(grey + i), vld1q_u8(grey + i + 1))));
    for (int i = 0; i < N; i += 8) {
      int16x8_t filtered = vqaddq_s16(vld1q_s16(samples + i), vshrq_n_s16(vld1q_s16(samples + i + 1), 2));
      total = veorq_u32(total, vreinterpretq_u32_s16(filtered));
    }
    for (int i = 0; i < N; i += 4) vst1q_f32(y + i, vmlaq_n_f32(vld1q_f32(x + i), vld1q_f32(y + i), 0.37f));
    total = vaddq_u32(total, vcvtq_u32_f32(vld1q_f32(y + round % 1000)));
    rgb[round % N]++;
  }
  return report(total[0] + 3 * total[1] + 5 * total[2] + 7 * total[3]);
}
