/* A hypervisor with one guest: paging on demand, copy on write, an emulated device and a virtual timer interrupt. */
#include "system.h"

/* The guest's physical map, besides the image itself. */
enum { IMAGE = 0x40000000, DEVICE = 0x08000000, GUEST_GIC = 0x08010000, LAZY_PAGE = 0x08020000, SHARED_PAGE = 0x08021000 };
enum { BLOCK = 1, TABLE = 3, PAGE = 3, DEVICE_MEMORY = 1 << 2, NORMAL = 15 << 2, READ = 1 << 6, WRITE = 1 << 7, ACCESSED = 1 << 10 };
enum { EC_WAIT = 0x01, EC_HVC = 0x12, EC_DATA_ABORT = 0x24, IL = 1 << 25, SIGN_EXTEND = 1 << 21, IS_WRITE = 1 << 6 };
enum { VIRTUAL_TIMER = 27, GUEST_INTERRUPT = 42, LR_PENDING = 1 << 28 };

#define PAGE_ALIGNED __attribute__((aligned(4096)))
static u64 level1[4] PAGE_ALIGNED, level2[512] PAGE_ALIGNED, level3[512] PAGE_ALIGNED;
static u32 lazy[1024] PAGE_ALIGNED, original[1024] PAGE_ALIGNED, copy[1024] PAGE_ALIGNED;
static u64 stacks[3][256];
static volatile u32 guest_interrupt;

extern char hyp_vectors[], guest_vectors[];
__asm__(
    ".balign 32\n"
    "hyp_vectors: .rept 5\n b .\n .endr\n b 1f\n"
    "   push {r0-r12, lr}\n bl hyp_interrupt\n pop {r0-r12, lr}\n eret\n"
    "1: push {r0-r12, lr}\n mov r0, sp\n bl hyp_trap\n pop {r0-r12, lr}\n eret\n"
    ".balign 32\n"
    "guest_vectors: .rept 6\n b .\n .endr\n b guest_irq");

__attribute__((interrupt("IRQ"))) void guest_irq(void) {
  guest_interrupt = WORD(GICC_IAR);
  WORD(GICC_EOIR) = guest_interrupt;
}

static void guest(void) {
  MCR(VBAR, guest_vectors);
  MSR(sp_irq, stacks[2] + 256);
  report("guest: MIDR", MRC(MIDR));
  WORD(LAZY_PAGE + 8) = 0x1a27;
  report("guest: lazy page", WORD(LAZY_PAGE + 8));
  report("guest: shared page", WORD(SHARED_PAGE));
  WORD(SHARED_PAGE) += 1;
  report("guest: shared page", WORD(SHARED_PAGE));

  register u32 r5 __asm__("r5") = 0xbeef;
  __asm__ volatile("strh %0, [%1, #2]\n ldrsb %0, [%1, #3]" : "+r"(r5) : "r"(DEVICE) : "memory");
  report("guest: device", r5);

  WORD(GICC_PMR) = 0xff;
  WORD(GICC_CTLR) = 1;
  __asm__ volatile("cpsie i\n wfi" : : : "memory");
  while (!guest_interrupt) {}
  report("guest: interrupt", guest_interrupt);
  __asm__ volatile("hvc #0x1234");
}

static void map(u32 ipa, u32 descriptor) {
  level3[(ipa >> 12) & 511] = descriptor | ACCESSED | PAGE;
  __asm__ volatile("dsb");
  MCR(TLBIALLNSNH, 0);
}

static void skip_instruction(u32 syndrome) {
  MSR(elr_hyp, MRS(elr_hyp) + (syndrome & IL ? 4 : 2));
}

/* The device is one register, whose top byte reads back. */
static void emulate_device(u32 *registers, u32 syndrome) {
  static u32 latch;
  u32 *rt = &registers[(syndrome >> 16) & 15];
  report("hyp: device access", syndrome);
  if (syndrome & IS_WRITE) latch = *rt;
  else *rt = syndrome & SIGN_EXTEND ? (u32)(int8_t)(latch >> 8) : latch >> 8;
  skip_instruction(syndrome);
}

static void stage2_fault(u32 *registers, u32 syndrome) {
  u32 page = MRC(HDFAR) & ~0xfff;
  if (page == DEVICE) return emulate_device(registers, syndrome);
  report("hyp: fault status", syndrome & 0x7f);
  report("hyp: HDFAR", MRC(HDFAR));
  if (page == LAZY_PAGE) report("hyp: HPFAR", MRC(HPFAR));
  if (page == SHARED_PAGE) copy[0] = original[0];
  map(page, (u32)(page == LAZY_PAGE ? lazy : copy) | NORMAL | READ | WRITE);
}

void hyp_trap(u32 *registers) {
  u32 syndrome = MRC(HSR);
  if (syndrome >> 26 == EC_DATA_ABORT) return stage2_fault(registers, syndrome);
  report("hyp: trap", syndrome);
  if (syndrome >> 26 == EC_WAIT) {
    MCR(CNTV_TVAL, 2000);
    MCR(CNTV_CTL, 1);
    return skip_instruction(syndrome);
  }
  report("hyp: list register 0 is empty", WORD(GICH_ELRSR) & 1);
  report("hyp: lazy page", lazy[2]);
  report("hyp: original page", original[0]);
  __asm__ volatile("ldr r1, =0x20026\n mov r0, #0x18\n svc 0x123456");
}

void hyp_interrupt(void) {
  u32 interrupt = WORD(GICC_IAR);
  report("hyp: interrupt", interrupt);
  MCR(CNTV_CTL, 0);
  WORD(GICC_EOIR) = interrupt;
  WORD(GICH_LR) = LR_PENDING | GUEST_INTERRUPT;
}

static void hypervisor(void) {
  MCR(HVBAR, hyp_vectors);
  MCR(VPIDR, 0x410fc075);
  level1[0] = (u32)level2 | TABLE;
  level1[1] = IMAGE | NORMAL | READ | WRITE | ACCESSED | BLOCK;
  level2[DEVICE >> 21] = (u32)level3 | TABLE;
  original[0] = 100;
  map(SHARED_PAGE, (u32)original | NORMAL | READ);
  map(GUEST_GIC, GICV | DEVICE_MEMORY | READ | WRITE);
  MCR(VTCR, 0x80000040);
  MCRR(VTTBR, (u32)level1 | 7ull << 48);
  MCR(HCR, HCR_VM | HCR_IMO | HCR_TWI);

  WORD(GICD_ISENABLER) = 1 << VIRTUAL_TIMER;
  WORD(GICD_CTLR) = 1;
  WORD(GICC_CTLR) = 1;
  WORD(GICH_HCR) = 1;
  MSR(sp_svc, stacks[1] + 256);
  MSR(elr_hyp, guest);
  MSR(spsr_cxsf, MASK_AIF | MODE_SVC);
  __asm__ volatile("eret");
}

/* The Secure boot code gives the interrupts away, and leaves for Hyp mode through Monitor mode. */
int main(void) {
  WORD(GICD_IGROUPR) = -1;
  WORD(GICC_PMR) = 0xff;
  __asm__ volatile(
      "cps #0x16\n mcr p15, 0, %0, c1, c1, 0\n isb\n msr sp_hyp, %1\n msr spsr_cxsf, %2\n movs pc, %3"
      : : "r"(SCR_NS | SCR_HCE), "r"(stacks[0] + 256), "r"(MASK_AIF | MODE_HYP), "r"(hypervisor) : "lr", "memory");
  return 1;
}
