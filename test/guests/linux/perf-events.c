/* Counts and samples a loop of known length with perf_event_open, and prints what the kernel reports. */
#include <linux/perf_event.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { ROUNDS = 1000000, PERIOD = 100000, PAGE = 4096, RAW_LOADS = 0x66 };

extern const char loop_start[], loop_end[];
static uint8_t lines[64][1024];

/* Three instructions a round, of which one is a load. */
__attribute__((noipa)) static void spin(uint32_t rounds) {
  __asm__ volatile("loop_start: ldr r3, [sp]\n subs %0, #1\n bne loop_start\n loop_end:" : "+r"(rounds) : : "r3", "cc");
}

/* Reads a byte of each line in the first `rounds` kibibytes. */
static void stride(uint32_t rounds) {
  for (uint32_t offset = 0; offset < rounds * 1024; offset += 64) (void)((volatile uint8_t *)lines)[offset];
}

static int open_event(uint32_t type, uint64_t config, uint64_t period) {
  struct perf_event_attr attr = {.type = type, .size = sizeof attr, .config = config, .sample_period = period};
  attr.sample_type = PERF_SAMPLE_IP;
  attr.disabled = attr.exclude_kernel = attr.exclude_hv = 1;
  int event = syscall(SYS_perf_event_open, &attr, 0, -1, -1, 0);
  if (event < 0) perror("perf_event_open");
  return event;
}

static long long measure(int event, void (*work)(uint32_t), uint32_t rounds) {
  long long count = -1;
  ioctl(event, PERF_EVENT_IOC_RESET, 0);
  ioctl(event, PERF_EVENT_IOC_ENABLE, 0);
  work(rounds);
  ioctl(event, PERF_EVENT_IOC_DISABLE, 0);
  return read(event, &count, sizeof count) == sizeof count ? count : -1;
}

/* The difference of two runs leaves out the system calls around the loop. */
static void count(const char *name, uint32_t type, uint64_t config) {
  int event = open_event(type, config, 0);
  long long shorter = measure(event, spin, 1);
  printf("perf %s %lld\n", name, measure(event, spin, ROUNDS + 1) - shorter);
  close(event);
}

static void sample(const char *name, uint32_t type, uint64_t config) {
  int event = open_event(type, config, PERIOD), samples = 0, inside = 0;
  struct perf_event_mmap_page *ring = mmap(0, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, event, 0);
  measure(event, spin, ROUNDS + 1000);
  for (uint64_t at = 0; at < ring->data_head;) {
    struct perf_event_header *record = (void *)((char *)ring + PAGE + at);
    uintptr_t pc = *(uint64_t *)(record + 1);
    samples += record->type == PERF_RECORD_SAMPLE;
    inside += record->type == PERF_RECORD_SAMPLE && pc >= ((uintptr_t)loop_start & ~1u) && pc < (uintptr_t)loop_end;
    at += record->size;
  }
  printf("perf samples of %s: %d, %d in the loop\n", name, samples, inside);
  close(event);
}

int main(void) {
  count("instructions", PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS);
  count("cycles", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES);
  count("loads", PERF_TYPE_RAW, RAW_LOADS);
  sample("instructions", PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS);
  sample("loads", PERF_TYPE_RAW, RAW_LOADS);
  for (unsigned row = 0; row < 64; row++) lines[row][0] = 1;
  printf("perf cache-misses %lld\n", measure(open_event(PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_MISSES, 0), stride, 64));
  return 0;
}
