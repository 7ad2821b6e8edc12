/* Uses the debug comparators through ptrace and perf, and prints what the kernel reports. */
#include <linux/hw_breakpoint.h>
#include <linux/perf_event.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { GET_REGISTERS = 29, SET_REGISTERS = 30 };
enum { ENABLED_FOR_USER = 5, STORE = 2 << 3, HALFWORD = 3 << 5, WORD = 15 << 5 };

static volatile uint32_t watched;

__attribute__((noinline)) static void store(uint32_t value) { watched = value; }

static uintptr_t code_of_store(void) { return (uintptr_t)store & ~1u; }

/* Positive register numbers are breakpoints and negative ones watchpoints: an address, then its control. */
static void arm(pid_t child, long sign, uintptr_t address, uint32_t control) {
  ptrace(SET_REGISTERS, child, sign, &address);
  ptrace(SET_REGISTERS, child, 2 * sign, &control);
}

static void expect_trap(pid_t child, const char *what, long sign, uintptr_t address, uint32_t control) {
  siginfo_t info = {0};
  arm(child, sign, address, control);
  ptrace(PTRACE_CONT, child, 0, 0);
  waitpid(child, NULL, 0);
  ptrace(PTRACE_GETSIGINFO, child, 0, &info);
  int fired = info.si_signo == SIGTRAP && info.si_code == 4 && (uintptr_t)info.si_addr == address;
  printf("ptrace %s %s with watched = %ld\n", what, fired ? "fired" : "missed", ptrace(PTRACE_PEEKDATA, child, &watched, 0));
  arm(child, sign, address, control & ~1u);
}

static void trace_child(void) {
  pid_t child = fork();
  if (child == 0) {
    ptrace(PTRACE_TRACEME, 0, 0, 0);
    for (int i = 0; i < 100000; i++) store(7);
    raise(SIGSTOP);
    store(8);
    store(9);
    _exit(0);
  }
  waitpid(child, NULL, 0);
  uint32_t resources = 0;
  ptrace(GET_REGISTERS, child, 0, &resources);
  printf("ptrace resources %08x\n", resources);
  expect_trap(child, "breakpoint", 1, code_of_store(), HALFWORD | ENABLED_FOR_USER);
  expect_trap(child, "watchpoint", -1, (uintptr_t)&watched, WORD | STORE | ENABLED_FOR_USER);
  ptrace(PTRACE_CONT, child, 0, 0);
  waitpid(child, NULL, 0);
}

/* The kernel steps over each hit with a mismatch breakpoint. */
static void count(const char *what, int type, uintptr_t address, int length) {
  struct perf_event_attr attributes = {.type = PERF_TYPE_BREAKPOINT, .size = sizeof attributes, .bp_type = type,
                                       .bp_addr = address, .bp_len = length, .exclude_kernel = 1, .exclude_hv = 1};
  int event = syscall(SYS_perf_event_open, &attributes, 0, -1, -1, 0);
  long long hits = -1;
  for (int i = 0; i < 100; i++) store(i);
  if (read(event, &hits, sizeof hits) < 0) perror(what);
  close(event);
  printf("perf %s counted %lld\n", what, hits);
}

int main(void) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  trace_child();
  count("watchpoint", HW_BREAKPOINT_RW, (uintptr_t)&watched, 4);
  count("breakpoint", HW_BREAKPOINT_X, code_of_store(), 2);
  return 0;
}
