/* Threads with atomics, fork with copy-on-write, and NEON across context switches. */
#define _GNU_SOURCE
#include <arm_neon.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { THREADS = 4, ROUNDS = 50000, CHILDREN = 4, LENGTH = 1024 };

static atomic_uint narrow;
static atomic_ullong wide;
static atomic_uint cores_seen;
static atomic_uint neon_errors;
static unsigned guarded;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t barrier;

static void pin(int index) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(index % sysconf(_SC_NPROCESSORS_ONLN), &set);
  sched_setaffinity(0, sizeof set, &set);
}

static void *count(void *argument) {
  unsigned index = (unsigned)argument;
  pin(index);
  pthread_barrier_wait(&barrier);
  /* Each thread keeps its own value in a NEON register while the others run. */
  uint32x4_t sum = vdupq_n_u32(0);
  for (int round = 0; round < ROUNDS; round++) {
    narrow++;
    wide += 0x100000001;
    pthread_mutex_lock(&lock);
    guarded++;
    pthread_mutex_unlock(&lock);
    sum = vaddq_u32(sum, vdupq_n_u32(index + 1));
    __asm__ volatile("" : "+w"(sum));
    if (round % 5000 == 0) sched_yield();
  }
  if (vgetq_lane_u32(sum, 3) != (index + 1) * ROUNDS) neon_errors++;
  cores_seen |= 1u << sched_getcpu();
  return NULL;
}

static void threads(void) {
  pthread_t handles[THREADS];
  pthread_barrier_init(&barrier, NULL, THREADS);
  for (unsigned i = 0; i < THREADS; i++) pthread_create(&handles[i], NULL, count, (void *)i);
  for (unsigned i = 0; i < THREADS; i++) pthread_join(handles[i], NULL);
  printf("threads: %u %llx %u on cores %#x, %u NEON errors\n", narrow, wide, guarded, cores_seen, neon_errors);
}

static void forks(void) {
  static volatile int private = 100;
  for (int i = 1; i <= CHILDREN; i++) {
    if (fork() != 0) continue;
    pin(i);
    private += i;
    _exit(private);
  }
  int sum = 0;
  for (int status; wait(&status) > 0;) sum += WEXITSTATUS(status);
  printf("fork: children %d, parent %d\n", sum, private);
}

static void neon(void) {
  static int16_t samples[LENGTH];
  for (int i = 0; i < LENGTH; i++) samples[i] = i % 100;
  __asm__ volatile("" : : "r"(samples) : "memory");
  int32x4_t squares = vdupq_n_s32(0);
  float32x4_t halves = vdupq_n_f32(0);
  for (int i = 0; i < LENGTH; i += 4) {
    int16x4_t four = vld1_s16(samples + i);
    squares = vmlal_s16(squares, four, four);
    halves = vfmaq_f32(halves, vcvtq_f32_s32(vmovl_s16(four)), vdupq_n_f32(0.5f));
  }
  printf("neon: %d %.1f\n", squares[0] + squares[1] + squares[2] + squares[3],
         halves[0] + halves[1] + halves[2] + halves[3]);
}

int main(void) {
  threads();
  forks();
  neon();
  return 0;
}
