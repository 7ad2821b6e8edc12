/* Tries each instruction of INSTRUCTIONS under each control of CONTROLS, at PL1 and PL0, and prints every trap's HSR. */
#include "system.h"

#define HDCR "4, %0, c1, c1, 1"
#define HCPTR "4, %0, c1, c1, 2"
#define HSTR "4, %0, c1, c1, 3"
#define CNTKCTL "0, %0, c14, c1, 0"
#define CNTHCTL "4, %0, c14, c1, 0"
#define PMUSERENR "0, %0, c9, c14, 0"

enum { HVC = 0xe1400070, HSR_OF_HVC = 0x4a000000, PSR_Z = 1 << 30, COUNTERS = 6, ALL_TIMERS = 0x303 };

static const struct { u32 hcr, hstr, hcptr, hdcr, cnthctl; } controls[] = {CONTROLS};
static const u32 instructions[] = {INSTRUCTIONS};
#define COUNT(array) (sizeof array / sizeof array[0])

static u32 stubs[COUNT(instructions)][2];
static u64 stack[256];

/* Whatever is not trapped ends in an HVC: the next instruction, or that of a vector of the guest. */
extern char hyp_vectors[], guest_vectors[], monitor_vectors[];
void run_guest(void);
__asm__(
    ".balign 32\n guest_vectors: .rept 8\n hvc #0\n .endr\n"
    "monitor_vectors: .rept 8\n movs pc, lr\n .endr\n"
    "hyp_vectors: .rept 8\n pop {r4-r11, pc}\n .endr\n"
    "run_guest: push {r4-r11, lr}\n mov r2, #0\n mov r3, #0\n eret");

static u32 probe(u32 control, u32 mode, u32 *stub) {
  MCR(HCPTR, 0);
  MCR(VBAR, guest_vectors);
  MCR(CPACR, 0xf00000);
  MCR(CNTKCTL, ALL_TIMERS);
  MCR(PMUSERENR, 1);
  __asm__ volatile("mcr p10, 7, %0, c8, c0, 0" : : "r"(1 << 30));
  MCR(HCR, controls[control].hcr);
  MCR(HSTR, controls[control].hstr);
  MCR(HCPTR, controls[control].hcptr);
  MCR(HDCR, controls[control].hdcr | COUNTERS);
  MCR(CNTHCTL, controls[control].cnthctl ^ 3);
  MSR(elr_hyp, stub);
  /* The WFI is conditional, so that it never waits. */
  MSR(spsr_cxsf, MASK_AIF | mode | (controls[control].hcr & HCR_TWI ? 0 : PSR_Z));
  run_guest();
  return MRC(HSR);
}

static void hypervisor(void) {
  MCR(HVBAR, hyp_vectors);
  for (u32 n = 0; n < COUNT(instructions); n++) stubs[n][0] = instructions[n], stubs[n][1] = HVC;
  for (u32 control = 0; control < COUNT(controls); control++) {
    for (u32 mode = MODE_USR; mode <= MODE_SVC; mode += MODE_SVC - MODE_USR) {
      for (u32 n = 0; n < COUNT(instructions); n++) {
        u32 syndrome = probe(control, mode, stubs[n]);
        if (syndrome == HSR_OF_HVC) continue;
        print_hex(control), print_hex(mode), print_hex(n), report("", syndrome);
      }
    }
  }
  __asm__ volatile("ldr r1, =0x20026\n mov r0, #0x18\n svc 0x123456");
}

int main(void) {
  MCR(MVBAR, monitor_vectors);
  MCR(NSACR, 0xc00);
  __asm__ volatile(
      "cps #0x16\n mcr p15, 0, %0, c1, c1, 0\n isb\n msr sp_hyp, %1\n msr spsr_cxsf, %2\n movs pc, %3"
      : : "r"(SCR_NS | SCR_HCE), "r"(stack + 256), "r"(MASK_AIF | MODE_HYP), "r"(hypervisor) : "lr", "memory");
  return 1;
}
