/* A secure monitor that switches between two worlds, on SMC and on the Secure timer's FIQ. */
#include "system.h"

enum { SECURE_RAM = 0x0e000000, SECURE_TIMER = 29, GICC_FIQ_ENABLE = 8, PREEMPTED = 0xf19, FINISHED = 0xd0e };

struct frame { u32 r[13], pc; };
struct world { struct frame frame; u32 cpsr, sp, lr; };

static struct world worlds[2];
static u64 stacks[3][256];
static volatile u32 last_exception, released;

extern char monitor_vectors[], normal_vectors[];
__asm__(
    ".balign 32\n"
    "monitor_vectors: .rept 2\n b .\n .endr\n b 1f\n .rept 4\n b .\n .endr\n"
    "   sub lr, lr, #4\n push {r0-r12, lr}\n mov r1, #1\n b 2f\n"
    "1: push {r0-r12, lr}\n mov r1, #0\n"
    "2: mov r0, sp\n bl switch_world\n ldm sp!, {r0-r12, pc}^\n"
    /* The normal world notes an exception's SPSR, and skips the instruction. */
    ".balign 32\n"
    "normal_vectors: b .\n b 2f\n b .\n b .\n sub lr, lr, #4\n"
    "2: push {r0, r1}\n ldr r0, =last_exception\n mrs r1, cpsr\n and r1, #31\n str r1, [r0]\n pop {r0, r1}\n movs pc, lr\n"
    ".ltorg");

/* R0 carries a message to the other world, unless an interrupt has stopped that one. */
void switch_world(struct frame *frame, int interrupted) {
  static int normal_was_interrupted;
  u32 scr = MRC(SCR), message = interrupted ? PREEMPTED : frame->r[0];
  struct world *from = &worlds[scr & SCR_NS], *to = &worlds[~scr & SCR_NS];
  for (int n = 0; n < 13; n++) from->frame.r[n] = frame->r[n], frame->r[n] = to->frame.r[n];
  from->frame.pc = frame->pc, frame->pc = to->frame.pc;
  from->cpsr = MRS(spsr), from->sp = MRS(sp_svc), from->lr = MRS(lr_svc);
  MSR(spsr_cxsf, to->cpsr);
  MSR(sp_svc, to->sp);
  MSR(lr_svc, to->lr);
  if (scr & SCR_NS) normal_was_interrupted = interrupted;
  if (scr & SCR_NS || !normal_was_interrupted) frame->r[0] = message;
  MCR(SCR, scr ^ SCR_NS);
}

static u32 call_other_world(u32 message) {
  register u32 r0 __asm__("r0") = message;
  __asm__ volatile("smc #0" : "+r"(r0) : : "memory");
  return r0;
}

#define EXCEPTION_OF(statement) ({ last_exception = 0; statement; last_exception; })

static void normal_world(u32 message) {
  MCR(VBAR, normal_vectors);
  MSR(sp_und, stacks[2] + 256);
  MSR(sp_abt, stacks[2] + 256);
  report("normal: received", message);
  MCR(TPIDRPRW, 0x22222222);
  report("normal: reading SCR enters mode", EXCEPTION_OF(MRC(SCR)));
  report("normal: writing NSACR enters mode", EXCEPTION_OF(MCR(NSACR, -1)));
  report("normal: reading Secure RAM enters mode", EXCEPTION_OF(WORD(SECURE_RAM)));
  report("normal: DFSR", MRC(DFSR));
  report("normal: DFAR", MRC(DFAR));
  MCR(CPACR, 0x00f00000);
  report("normal: CPACR.cp10 and cp11 while NSACR denies", MRC(CPACR) >> 20 & 15);
  report("normal: received", call_other_world(message + 1));
  MCR(CPACR, 0x00f00000);
  report("normal: CPACR.cp10 and cp11 once NSACR allows", MRC(CPACR) >> 20 & 15);
  report("normal: TPIDRPRW", MRC(TPIDRPRW));
  call_other_world(0);
  while (!released) {}
  report("normal: resumed with CPSR", MRS(cpsr) & 0x1ff);
  call_other_world(FINISHED);
}

int main(void) {
  MCR(MVBAR, monitor_vectors);
  MSR(sp_mon, stacks[0] + 256);
  MCR(SCR, SCR_FIQ);
  MCR(TPIDRPRW, 0x11111111);
  WORD(SECURE_RAM) = 0x5ec2e7;
  worlds[1].frame.pc = (u32)normal_world;
  worlds[1].cpsr = MASK_AIF | MODE_SVC;
  worlds[1].sp = (u32)(stacks[1] + 256);

  report("secure: received", call_other_world(41));
  report("secure: TPIDRPRW", MRC(TPIDRPRW));
  report("secure: DFSR", MRC(DFSR));
  report("secure: Secure RAM", WORD(SECURE_RAM));
  MCR(NSACR, 3 << 10);
  call_other_world(43);

  WORD(GICD_ISENABLER) = 1 << SECURE_TIMER;
  WORD(GICD_CTLR) = 1;
  WORD(GICC_PMR) = 0xff;
  WORD(GICC_CTLR) = GICC_FIQ_ENABLE | 1;
  MCR(CNTP_TVAL, 2000);
  MCR(CNTP_CTL, 1);
  report("secure: received", call_other_world(0));
  u32 interrupt = WORD(GICC_IAR);
  report("secure: interrupt", interrupt);
  MCR(CNTP_CTL, 0);
  WORD(GICC_EOIR) = interrupt;
  released = 1;
  report("secure: received", call_other_world(0));
  return 0;
}
